//! Questions about the shape of one expression.

use crate::ir::Expr;
use crate::nested::descend;

/// Whether the test holds for an expression or any expression within it. It does not look into
/// goals.
pub fn any_within(expr: &Expr, test: &mut impl FnMut(&Expr) -> bool) -> bool {
    test(expr) || descend(|| expr.parts().0.iter().any(|part| any_within(part, test)))
}

/// Whether an expression needs more evaluation than arithmetic and comparison of variables and
/// integers.
pub fn has_calls(expr: &Expr) -> bool {
    match expr {
        Expr::Arithmetic(_, operands) | Expr::Compare(_, operands) => {
            descend(|| operands.iter().any(has_calls))
        }
        _ => expr.is_call(),
    }
}

/// For an `if` that must give `wanted`, and one of whose branches is the opposite constant: the
/// value that its condition must have, and the other branch. `and` and `or` have this shape.
pub fn decided_branch(parts: &[Expr], wanted: bool) -> Option<(bool, &Expr)> {
    match (parts[1].as_boolean(), parts[2].as_boolean()) {
        (_, Some(value)) if value != wanted => Some((true, &parts[1])),
        (Some(value), _) if value != wanted => Some((false, &parts[2])),
        _ => None,
    }
}
