//! The scope that every program starts from: the built-in types, functions and goals.

use super::builtins::{Control, Form, Primitive};
use super::scope::{Entry, EntryId, Meaning, Origin, Scope};
use super::types::{Node, Scheme, Ty, Types};
use crate::code::Operation;
use crate::ir::{Comparison, TypeName};
use crate::symbols::Symbols;

const PRIMITIVES: &[(&str, Primitive)] = &[
    ("+", Primitive::Arithmetic(Operation::Add)),
    ("-", Primitive::Arithmetic(Operation::Subtract)),
    ("*", Primitive::Arithmetic(Operation::Multiply)),
    ("div", Primitive::Arithmetic(Operation::Divide)),
    ("mod", Primitive::Arithmetic(Operation::Modulo)),
    ("abs", Primitive::Arithmetic(Operation::Absolute)),
    ("-", Primitive::Negate),
    ("<", Primitive::Compare(Comparison::Less)),
    ("=<", Primitive::Compare(Comparison::AtMost)),
    (">", Primitive::Compare(Comparison::Greater)),
    (">=", Primitive::Compare(Comparison::AtLeast)),
    ("if", Primitive::If),
    ("and", Primitive::And),
    ("or", Primitive::Or),
    ("not", Primitive::Not),
    ("eq", Primitive::Equal),
];

/// The built-ins that have no signature, since the checker has a case for each.
const SPECIAL: &[(&str, usize, Meaning)] = &[
    ("apply", 2, Meaning::Form(Form::Apply)),
    ("lambda", 2, Meaning::Form(Form::Lambda)),
    ("eta", 2, Meaning::Form(Form::Eta)),
    ("class", 2, Meaning::Form(Form::Class)),
    ("let", 3, Meaning::Form(Form::Let)),
    ("true", 0, Meaning::Control(Control::True)),
    ("fail", 0, Meaning::Control(Control::Fail)),
    (",", 2, Meaning::Control(Control::And)),
    (";", 2, Meaning::Control(Control::Or)),
    ("->", 2, Meaning::Control(Control::IfThen)),
    ("\\+", 1, Meaning::Control(Control::Not)),
    ("once", 1, Meaning::Control(Control::Once)),
    ("forall", 2, Meaning::Control(Control::ForAll)),
    ("=", 2, Meaning::Control(Control::Unify)),
    ("is", 2, Meaning::Control(Control::Is)),
    ("write", 1, Meaning::Control(Control::Write)),
    ("nl", 0, Meaning::Control(Control::Newline)),
    ("!", 0, Meaning::Control(Control::Cut)),
    ("=>", 2, Meaning::Control(Control::Assume)),
    ("neg", 1, Meaning::Control(Control::Neg)),
    ("all", 2, Meaning::Control(Control::All)),
];

/// The scope that holds the built-ins alone.
pub fn scope(symbols: &mut Symbols) -> Scope {
    let mut scope = Scope::default();
    let mut types = Types::default();
    scope.add_type(symbols.intern("int"), 0, TypeName::Int);
    scope.add_type(symbols.intern("atom"), 0, TypeName::Atom);
    let any = types.add(Node::Free(Some(symbols.intern("A"))));
    for &(name, primitive) in PRIMITIVES {
        let signature: &[Ty] = match primitive {
            Primitive::Arithmetic(Operation::Absolute) | Primitive::Negate => &[Ty::INT; 2],
            Primitive::Arithmetic(_) => &[Ty::INT; 3],
            Primitive::Compare(_) => &[Ty::INT, Ty::INT, Ty::BOOL],
            Primitive::If => &[Ty::BOOL, any, any, any],
            Primitive::And | Primitive::Or => &[Ty::BOOL; 3],
            Primitive::Not => &[Ty::BOOL; 2],
            Primitive::Equal => &[any, any, Ty::BOOL],
        };
        let scheme = types.generalise(&types.variables(signature), signature);
        let name = symbols.intern(name);
        let meaning = Meaning::Primitive(primitive);
        let id = scope.add(Entry::new(name, signature.len() - 1, meaning, Origin::BuiltIn, scheme));
        scope[id].passed.fill(primitive == Primitive::Equal);
    }
    for &(name, arity, meaning) in SPECIAL {
        scope.add(Entry::new(
            symbols.intern(name),
            arity,
            meaning,
            Origin::BuiltIn,
            Scheme::default(),
        ));
    }
    scope
}

/// The entry of `eq`, even if a program hides its name. It is the last of the primitives.
pub const EQUALITY: EntryId = EntryId(PRIMITIVES.len() - 1);
