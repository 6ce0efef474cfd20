//! Words the errors that the expansion found, which takes the names in the scope.

use super::declare::scope::{Meaning, Scope};
use super::declare::show::indicator;
use super::expand::cause::{Cause, Obstacle};
use super::infer::work::Work;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, TypeName};
use crate::source::Span;
use crate::symbols::Symbols;

/// The most layers of a type that a message shows.
const LAYERS_SHOWN: usize = 6;

/// Reports each cause at its goal, except for those that an earlier error may have brought about.
pub fn report_obstacles(
    errors: Vec<(Span, Cause)>,
    scope: &Scope,
    symbols: &Symbols,
    work: &mut Work,
) {
    let is_clean = work.is_clean();
    let certain = errors.iter().filter(|(_, cause)| is_clean || !cause.is_doubtful());
    work.diagnostics.extend(certain.map(|(span, cause)| diagnostic(cause, *span, scope, symbols)));
}

/// The error for the goal at `span`.
fn diagnostic(cause: &Cause, span: Span, scope: &Scope, symbols: &Symbols) -> Diagnostic {
    let diagnostic = match &cause.obstacle {
        Obstacle::OneWay(id) => {
            let entry = scope.entries.iter().find(|entry| entry.meaning == Meaning::Predicate(*id));
            let name = entry.map(|entry| format!("`{}`", indicator(symbols, entry.name, entry.arity)));
            let name = name.unwrap_or_else(|| "an assumed predicate".to_owned());
            Diagnostic::error("not-negatable", span, format!("`neg` reaches {name}, which is not defined by `<->`"))
                .hint("define it with `Head <-> Body.`, or test values that are known with `\\+`")
        }
        Obstacle::Procedural(what) => Diagnostic::error("not-negatable", span, format!("`neg` reaches {what}"))
            .hint("it goes through `,`, `;`, `neg`, `all`, equations, `bool` values and definitions by `<->`"),
        Obstacle::Infinite(name, ty) => {
            let subject = name.map_or("a variable".to_owned(), |name| format!("`{}`", symbols.text(name)));
            let range = match ty {
                Expr::Type(TypeName::Undetermined, _) => "a type that nothing determines".to_owned(),
                _ => format!("`{}`, which is not a finite type", type_text(ty, LAYERS_SHOWN, scope, symbols)),
            };
            Diagnostic::error("infinite-type", span, format!("{subject} would have to range over {range}")).hint(
                "a finite type has constructors, and no recursion; fix the variable by an equation, or use `forall`",
            )
        }
    };
    if cause.span == span { diagnostic } else { diagnostic.label(cause.span, "it is reached here") }
}

fn type_text(ty: &Expr, layers: usize, scope: &Scope, symbols: &Symbols) -> String {
    let (name, parts) = match ty {
        Expr::Type(TypeName::Data(id), parts) if layers > 0 => {
            (symbols.text(scope.data[id.0 as usize].name), parts)
        }
        Expr::Type(TypeName::Int, parts) => ("int", parts),
        Expr::Type(TypeName::Atom, parts) => ("atom", parts),
        Expr::Type(TypeName::Function, parts) => ("[...] =>> _", parts),
        _ => return "_".to_owned(),
    };
    let parts: Vec<_> =
        parts.iter().map(|part| type_text(part, layers - 1, scope, symbols)).collect();
    if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(", ")) }
}
