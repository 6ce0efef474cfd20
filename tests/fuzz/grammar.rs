//! Random pieces of programs, mostly well typed.
//!
//! In a form, `§` and a letter stand for a piece of that sort: a `G`oal, an `I`nteger, a `B`ool, a
//! `L`ist of integers, a `S`tatement, a Prolog `D`atum, or a `T`erm of the type of the old piece.
//! `§§` is the piece that is being replaced. The first forms of a sort have no parts.

use crate::pick;
use dodona::Dialect;
use fastrand::Rng;

const LEAVES: usize = 3;
const MOST_LAYERS: u32 = 4;

#[rustfmt::skip]
const TYPED: &[(char, &[&str])] = &[
    ('G', &[
        "true", "fail", "nl", "(§G, §G)", "(§G ; §G)", "(§G -> §G ; §G)", "(§G -> §G)", "(\\+ §G)", "once(§G)",
        "forall(§G, §G)", "(§I = §I)", "(§L = §L)", "(N_ is §I)", "§B", "(§B = §B)", "write(§L)", "member(§I, §L)",
        "between(§I, §I, §I)", "(§L = class(N_, §G))", "(neg §B)", "all(B_, §B)", "(member(§I, §L) => §G)",
        "((member(N_, []) :- §G) => §G)", "(all(M_, (member(M_, §L) :- §G)) => §G)",
    ]),
    ('I', &[
        "N_", "0", "3", "M_", "-1", "2147483648", "1152921504606846975", "-1152921504606846976", "99999999999999999999",
        "(§I + §I)", "(§I - §I)", "(§I * §I)", "(§I div §I)", "(§I mod §I)", "abs(§I)", "(-(§I))", "length(§L)",
        "sum(§L)", "max(§I, §I)", "(if §B then §I else §I)", "eta(N_, §G)", "apply(lambda([M_], §I), [§I])",
        "let(M_, §I, §I)",
    ]),
    ('B', &[
        "B_", "true", "false", "(§I < §I)", "(§I >= §I)", "(§I eq §I)", "(§L eq §L)", "(§B eq §B)", "(§B and §B)",
        "(§B or §B)", "not(§B)",
    ]),
    ('L', &[
        "L_", "[]", "[1,2]", "[§I|§L]", "[§I, §I]", "append(§L, §L)", "map(lambda([N_], §I), §L)", "class(N_, §G)",
        "(if §B then §L else §L)", "let(L_, [§I|§L], §L)", "take(§I, §L)",
    ]),
    ('T', &[
        "§§", "_", "eta(_, true)", "(if §B then §§ else §T)", "eta(T_, (T_ = §T, §G))", "let(T_, §T, T_)",
        "apply(lambda([T_], T_), [§T])", "apply(lambda([], §T), [])", "head([§T])", "head(class(T_, T_ = §T))",
    ]),
    ('S', &[
        "module m_", "import m_", "module n_(N_)", "import n_(§I)", "p_(§I, §L) :- §G", "d_(N_, B_) <-> §G",
        "f_(N_, L_) ->> §I", "f_(0, [M_|L_]) ->> §I :- §G", "pred p_(int, list(A))", "function f_(A, B) =>> A",
        "constructors t_(A) => c_, c_(t_(list(A)), A)", ":- reorder(p_/2)", ":- equivalent(length/1, p_/2)", "?- §G",
    ]),
];

#[rustfmt::skip]
const PROLOG: &[(char, &[&str])] = &[
    ('G', &[
        "true", "fail", "!", "(§G, §G)", "(§G ; §G)", "(§G -> §G ; §G)", "(§G *-> §G ; §G)", "(\\+ §G)", "once(§G)",
        "forall(§G, §G)", "call(§G)", "call(§D, §D)", "catch(§G, §D, §G)", "throw(§D)", "findall(§D, §G, §D)",
        "bagof(§D, N_^(§G), §D)", "setof(§D, §G, §D)", "aggregate_all(count, §G, §D)", "aggregate_all(max(§I), §G, §D)",
        "(§D = §D)", "(§D \\= §D)", "(§D == §D)", "(§D @< §D)", "(N_ is §I)", "(§I < §I)", "(§I =:= §I)", "(§D =.. §D)",
        "functor(§D, §D, §D)", "arg(§D, §D, §D)", "copy_term(§D, §D)", "length(§D, §D)", "between(§D, §D, §D)",
        "atom_length(§D, §D)", "atom_codes(§D, §D)", "number_codes(§D, §D)", "atom_concat(§D, §D, §D)",
        "sub_atom(§D, §D, §D, §D, §D)", "term_to_atom(§D, §D)", "atomic_list_concat(§D, §D, §D)", "char_code(§D, §D)",
        "sort(§D, §D, §D, §D)", "keysort(§D, §D)", "numbervars(§D, §D, §D)", "format(§D, §D)", "tab(§I)", "writeq(§D)",
        "write_term(§D, §D)", "clause(§D, §D)", "phrase(§D, §D)", "maplist([N_]>>(§G), §D)", "(§D => §G)",
        "((p_(§D) :- §G) => §G)", "(all(N_, p_(N_)) => §G)", "p_(§D)",
    ]),
    ('I', &[
        "N_", "0", "3", "-1", "0.0", "-0.0", "1.5", "1.0e308", "2147483648", "1152921504606846975", "-9223372036854775808",
        "inf", "nan", "(§I + §I)", "(§I - §I)", "(§I * §I)", "(§I / §I)", "(§I // §I)", "(§I mod §I)", "(§I rem §I)",
        "(§I ** §I)", "(§I ^ §I)", "(§I << §I)", "(§I >> §I)", "(§I /\\ §I)", "(-(§I))", "abs(§I)", "max(§I, §I)",
        "gcd(§I, §I)", "msb(§I)", "truncate(§I)", "float(§I)", "sqrt(§I)", "§D",
    ]),
    ('D', &[
        "N_", "a", "1", "M_", "_", "[]", "''", "'é\\n'", "\"ab\"", "-1", "99999999999", "'~w~*c~a~20|~2f~8r'", "{§D}",
        "f(§D, §D)", "[§D|§D]", "[§D, §D]", "(§D - §D)", "'$VAR'(§D)", "§I", "§G",
    ]),
    ('T', &["§§", "_", "N_", "§D", "f(§T)", "[§T]"]),
    ('S', &[
        "module m_", "import m_", "module n_(N_)", "import n_(§D)", "p_(§D) :- §G", "§D :- §G", "p_(§D) --> §D, {§G}",
        ":- §G", ":- initialization(§G)", ":- dynamic(§D)", ":- set_prolog_flag(double_quotes, atom)", "?- §G",
    ]),
];

/// A piece of a sort, in which `old` may stand for a piece of that sort.
pub fn expand(rng: &mut Rng, dialect: Dialect, sort: char, old: &str) -> String {
    let sorts = if dialect == Dialect::Dod { TYPED } else { PROLOG };
    let layers = rng.u32(1..=MOST_LAYERS);
    piece(rng, sorts, sort, layers, (sort, old))
}

fn piece(
    rng: &mut Rng,
    sorts: &[(char, &[&str])],
    sort: char,
    layers: u32,
    old: (char, &str),
) -> String {
    if sort == '§' || sort == old.0 && sort != 'S' && layers == 0 && rng.bool() {
        return format!("({})", old.1);
    }
    let (_, forms) = sorts.iter().find(|(name, _)| *name == sort).expect("the sort has forms");
    let mut form = pick(rng, if layers == 0 { &forms[..LEAVES] } else { forms }).chars();
    let mut text = String::new();
    while let Some(character) = form.next() {
        match character {
            '§' => {
                let layers = rng.u32(..layers.max(1));
                text += &piece(rng, sorts, form.next().expect("a sort follows"), layers, old);
            }
            _ => text.push(character),
        }
    }
    text
}
