//! The checked form of programs, compared as text. Variable n is `Vn`, and a type as a value starts
//! with `#`.

use crate::program;
use dodona_core::ir::{Expr, FieldType, Goal, Pattern, TypeId, TypeName, Var};
use dodona_core::load::Program;
use dodona_core::symbols::Symbols;

struct Show<'a>(&'a Program, &'a Symbols);

fn applied(name: &str, parts: impl IntoIterator<Item = String>) -> String {
    let parts: Vec<_> = parts.into_iter().collect();
    if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(",")) }
}

fn var(var: &Var) -> String {
    format!("V{}", var.0)
}

impl Show<'_> {
    fn call(&self, name: &str, parts: &[Expr]) -> String {
        applied(name, parts.iter().map(|part| self.expr(part)))
    }

    fn expr(&self, expr: &Expr) -> String {
        let definitions = &self.0.definitions;
        let text = |atom| self.1.text(atom);
        match expr {
            Expr::Variable(v) => var(v),
            Expr::Integer(value) => value.to_string(),
            Expr::Float(_) => unreachable!("typed programs have no floats"),
            Expr::Construct(name, parts) => self.call(text(*name), parts),
            Expr::List(parts) => self.call("List", parts),
            Expr::Call(id, parts) => {
                assert_eq!(definitions.functions[id.0 as usize].arity as usize, parts.len());
                self.call(&format!("@{}", text(definitions.functions[id.0 as usize].name)), parts)
            }
            Expr::Arithmetic(operator, parts) => self.call(&format!("{operator:?}"), parts),
            Expr::Compare(comparison, parts) => self.call(&format!("{comparison:?}"), parts),
            Expr::If(parts) => self.call("If", parts),
            Expr::Equal(parts, _) => self.call("Equal", parts),
            Expr::Type(TypeName::Data(id), parts) => {
                self.call(&format!("#{}", text(definitions.types[id.0 as usize].name)), parts)
            }
            Expr::Type(name, parts) => self.call(&format!("#{name:?}"), parts),
            Expr::Apply(parts, _) => self.call("Apply", parts),
            Expr::Lambda { name, parameters, body } => {
                let name =
                    name.map_or("Lambda".to_owned(), |name| format!("Lambda:{}", text(name)));
                applied(&name, parameters.iter().map(var).chain([self.expr(&body[0])]))
            }
            Expr::Eta(v, goal) | Expr::Solution(v, goal) => {
                applied("Eta", [var(v), self.goal(&goal[0])])
            }
            Expr::Class(template, goal, _) => {
                applied("Class", [self.expr(&template[0]), self.goal(&goal[0])])
            }
            Expr::Let(v, parts) => {
                applied("Let", [var(v), self.expr(&parts[0]), self.expr(&parts[1])])
            }
            Expr::Inspect(test, parts) => self.call(&format!("{test:?}"), parts),
            Expr::Host(_, parts) => self.call("Host", parts),
        }
    }

    fn goal(&self, goal: &Goal) -> String {
        let joined = |name, goals: &[Goal]| applied(name, goals.iter().map(|goal| self.goal(goal)));
        match goal {
            Goal::True | Goal::Fail | Goal::Newline => format!("{goal:?}"),
            Goal::And(goals) => joined("And", goals),
            Goal::Or(goals) => joined("Or", goals),
            Goal::If(goals) => joined("If", goals),
            Goal::Not(goals, _) => joined("Not", goals),
            Goal::Unless(goals, _) => joined("Unless", goals),
            Goal::Call(id, parts) => {
                let predicate = &self.0.definitions.predicates[id.0 as usize];
                assert_eq!(predicate.arity as usize, parts.len());
                self.call(self.1.text(predicate.name), parts)
            }
            Goal::Unify(parts) => self.call("Unify", parts),
            Goal::Is(parts) => self.call("Is", parts),
            Goal::Write(parts) => self.call("Write", parts),
            Goal::Assume(_, goals) => joined("Assume", goals),
            Goal::Cut | Goal::Builtin(..) => unreachable!("these are Prolog's"),
        }
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Variable(v) => var(v),
            Pattern::Integer(value) => value.to_string(),
            Pattern::Atom(name) => format!("'{}'", self.1.text(*name)),
            Pattern::Constructor(id, index, parts) => {
                let name =
                    self.0.definitions.types[id.0 as usize].constructors[*index as usize].name;
                applied(self.1.text(name), parts.iter().map(|part| self.pattern(part)))
            }
        }
    }
}

/// The clauses and rules of a program, the library's included. It also asserts that every call and
/// head has the right arity.
pub fn statements(program: &Program) -> Vec<String> {
    let show = Show(program, &program.symbols);
    let mut lines = Vec::new();
    for predicate in &program.definitions.predicates {
        for clause in &predicate.clauses {
            assert_eq!(predicate.arity as usize, clause.head.len());
            lines.push(format!(
                "{} :- {}",
                show.call(show.1.text(predicate.name), &clause.head),
                show.goal(&clause.body)
            ));
        }
    }
    for function in &program.definitions.functions {
        for rule in &function.rules {
            assert_eq!(function.arity as usize, rule.patterns.len());
            let head = applied(
                show.1.text(function.name),
                rule.patterns.iter().map(|part| show.pattern(part)),
            );
            lines.push(format!("{head} ->> {}", show.expr(&rule.value)));
        }
    }
    lines
}

fn assert_statements(text: &str, wanted: &[&str]) {
    let library = statements(&program(""));
    let mut own = statements(&program(text));
    own.retain(|line| !library.contains(line));
    assert_eq!(own, wanted);
}

#[test]
fn queries_take_their_checked_form() {
    let program =
        program("constructors nat => z, s(nat). p. q. n(z). seven ->> 7. seven(X) ->> X.");
    for (query, wanted) in [
        ("solve(((p, q), (nl, true))).", "And(p,q,Newline,True)"),
        ("(p ; q) ; fail ; false", "Or(p,q,Fail,Fail)"),
        ("p ; q -> p ; q", "Or(p,If(q,p,q))"),
        ("(p -> q), once(p), \\+ q", "And(If(p,q,Fail),If(p,True,Fail),Not(q))"),
        ("forall((p, q), p)", "Unless(And(p,q,Unless(p)))"),
        ("B, 1 < 2", "And(Unify(V0,true),Unify(Less(1,2),true))"),
        ("X is -Y + -1, write(X)", "And(Is(V0,Add(Subtract(0,V1),-1)),Write(V0))"),
        ("not(A) and B or A", "Unify(If(If(If(V0,false,true),V1,false),true,V0),true)"),
        ("_ = [_, 'a b'|_], n('z')", "And(Unify(V0,List(V1,a b,V2)),n(z))"),
        ("X = seven + seven(1)", "Unify(V0,Add(@seven,@seven(1)))"),
        ("X = map(s, [])", "Unify(V0,@map(Lambda:s(V1,s(V1)),[]))"),
        ("X = apply(-, [1])", "Unify(V0,Apply(Lambda:-(V1,Subtract(0,V1)),1))"),
        ("apply(eq, [z, z])", "Unify(Apply(Lambda:eq(V0,V1,Equal(V0,V1,#nat)),z,z),true)"),
        ("X = apply(lambda([X], X), [X])", "Unify(V0,Apply(Lambda(V1,V1),V0))"),
        ("X = class(s(X), n(X))", "Unify(V0,Class(s(V1),n(V1)))"),
        ("X = eta(X, n(X))", "Unify(V0,Eta(V1,n(V1)))"),
        ("X eq Y", "Unify(Equal(V0,V1,#Undetermined),true)"),
        (
            "elem(X, Y), X = ['a']",
            "And(Unify(@elem(V0,V1,#list(#Atom)),true),Unify(V0,List(a,[])))",
        ),
    ] {
        let posed = program.query(query);
        assert_eq!(posed.diagnostics, [], "{query}");
        assert_eq!(
            Show(&program, &posed.symbols).goal(&posed.query.unwrap().goal),
            wanted,
            "{query}"
        );
    }
}

#[test]
fn an_answer_shows_the_free_named_variables() {
    let query = program("")
        .query("B = map(lambda([X], X + A), _Hidden), _ = class(Y, member(Y, Z)), X = B")
        .query;
    let shown = query.unwrap().shown;
    assert_eq!(
        Vec::from_iter(shown.iter().map(|(name, var)| (&**name, var.0))),
        [("B", 0), ("A", 2), ("Z", 6), ("X", 7)]
    );
}

#[test]
fn patterns_name_constructors_and_constants() {
    assert_statements("f([1,X|_], 'a', 'true') ->> X.", &["f(.(1,.(V0,V1)),'a',true) ->> V0"]);
}

#[test]
fn only_the_types_that_reach_eq_are_passed() {
    assert_statements(
        "pred top(A, B, C). top(_, Y, Z) :- middle([Z], Y).
         middle(X, _) :- bottom(X). middle(_, _).
         bottom(X) ->> X eq X.
         ground :- top(1, 2, true).",
        &[
            "top(V0,V1,V2,V3) :- middle(List(V2,[]),V1,#list(V3))",
            "middle(V0,V1,V2) :- Unify(@bottom(V0,V2),true)",
            "middle(V0,V1,V2) :- True",
            "ground :- top(1,2,true,#bool)",
            "bottom(V0,V1) ->> Equal(V0,V0,V1)",
        ],
    );
}

#[test]
fn types_are_passed_round_recursion() {
    assert_statements(
        "pred swap(A, B). swap(X, Y) :- X eq X, swap(Y, X).
         ping(X, Y) :- pong(Y, X). pong(Y, X) :- X eq X, ping(X, Y).",
        &[
            "swap(V0,V1,V2,V3) :- And(Unify(Equal(V0,V0,V2),true),swap(V1,V0,V3,V2))",
            "ping(V0,V1,V2) :- pong(V1,V0,V2)",
            "pong(V0,V1,V2) :- And(Unify(Equal(V1,V1,V2),true),ping(V1,V0,V2))",
        ],
    );
}

#[test]
fn the_library_keeps_the_names_that_a_program_hides() {
    assert_statements(
        "X + _ ->> X. not(X) ->> X. write(_). two ->> not(1 + 1). p :- write(1).",
        &[
            "write(V0) :- True",
            "p :- write(1)",
            "+(V0,V1) ->> V0",
            "not(V0) ->> V0",
            "two ->> @not(@+(1,1))",
        ],
    );
}

#[test]
fn constructors_keep_their_fields_types() {
    let program = program(
        "constructors list(X) => [], [X|list(X)]. constructors t(A, B) => c(B, list(A), [A] =>> B).",
    );
    let [_bool, _list, _pair, own] = &program.definitions.types[..] else {
        panic!("`list` is declared anew")
    };
    let [
        FieldType::Parameter(1),
        FieldType::Named(list, item),
        FieldType::Named(TypeName::Function, none),
    ] = &own.constructors[0].fields[..]
    else {
        panic!("{own:?}")
    };
    assert_eq!(*list, TypeName::Data(TypeId(1)));
    assert!(matches!(item[..], [FieldType::Parameter(0)]) && none.is_empty());
}

#[test]
fn a_program_keeps_its_own_queries() {
    let program = program("?- (p(X) ; p(X)), p(X).\np(1).\n?- solve(p(2)).");
    assert_eq!(program.own_queries(), ["(p(X) ; p(X)), p(X)", "solve(p(2))"]);
    assert_eq!(
        Show(&program, &program.symbols).goal(&program.own_query(1).query.unwrap().goal),
        "p(2)"
    );
}

#[test]
fn threads_share_a_program() {
    let program = std::sync::Arc::new(program("p(1)."));
    assert!(std::thread::spawn(move || program.query("p(X)").query.is_some()).join().unwrap());
}
