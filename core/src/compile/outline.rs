//! A query with its data taken out, so that `queens(6, B)` and `queens(8, Board)` have the same
//! code.
//!
//! Each piece of data becomes a parameter: a variable that has its value from the start. A query is
//! always compiled in this form, so its code is the same whether it is new or has served other
//! queries.
//!
//! ```text
//! ?- queens(6, B).      has the outline   queens(P, _)   and the data   P = 6
//! ```

use super::analysis::shapes::has_calls;
use super::analysis::{Analysed, Analysis};
use super::clause_index;
use super::variables::Occurrences;
use crate::code::{Bounds, Cell, Operation};
use crate::ir::{Definitions, Expr, Goal, Query, Var};
use crate::nested::descend;
use crate::symbols::Symbols;

/// The most parameters of an outline. Further data stays in the code, since each parameter takes
/// room in every frame until it is used.
const MOST_PARAMETERS: usize = 16;
/// A query with more goals, calls and variables than this is compiled as it stands.
const MOST_PARTS: usize = 256;

/// All that a query's code depends on, within one program.
#[derive(Debug, PartialEq)]
pub struct Outline {
    /// What to compile.
    pub query: Query,
    /// What comparing two queries would miss: the texts of the names that the program lacks, since
    /// each query numbers those anew, and the signs of float zeros.
    spellings: Vec<String>,
    /// The number of its goals and terms.
    pub size: usize,
}

impl Outline {
    /// A query's outline, and the values of its parameters as cells, whose pointers count from the
    /// first. The atoms numbered from `own_names` on are the query's own. A large query has no
    /// outline.
    pub(crate) fn new(
        query: &Query,
        (symbols, own_names): (&Symbols, u32),
        definitions: &Definitions,
        analysis: &Analysis,
    ) -> Option<(Outline, Vec<Cell>)> {
        if parts_beyond_data(&[], std::slice::from_ref(&query.goal)) > MOST_PARTS {
            return None;
        }
        let analysis = Analysed { definitions, results: analysis };
        let (mut outline, mut data) = take_data(query, true);
        // A constant argument may narrow the bounds of a call, and a search may need those bounds
        // to terminate. If taking it out changes them, it stays.
        if bounds(&outline.goal, analysis) != bounds(&query.goal, analysis) {
            (outline, data) = take_data(query, false);
        }
        let mut spellings = Vec::new();
        let mut size = 0;
        let of_modules =
            outline.modules.values().flat_map(|module| &module.clauses).map(|(_, clause)| clause);
        let clauses =
            outline.linked.values().flat_map(|predicate| &predicate.clauses).chain(of_modules);
        for (head, body) in
            clauses.map(|clause| (&clause.head[..], &clause.body)).chain([(&[][..], &outline.goal)])
        {
            for_each_within(head, std::slice::from_ref(body), &mut |expr| {
                size += 1;
                match *expr {
                    Expr::Construct(name, _) if name.0 >= own_names => {
                        spellings.push(symbols.text(name).to_owned())
                    }
                    Expr::Float(value) => spellings.push(value.to_string()),
                    _ => {}
                }
            });
        }
        Some((Outline { query: outline, spellings, size }, clause_index::cells(&data)))
    }
}

/// A copy of a query with parameters in place of its data, and that data.
fn take_data(query: &Query, from_calls: bool) -> (Query, Vec<Expr>) {
    let first = Occurrences::of_query(query).len() as u32;
    let mut outline = query.clone();
    let mut taker = Taker { first, from_calls, data: Vec::new() };
    taker.goal(&mut outline.goal);
    outline.parameters = (first..).map(Var).take(taker.data.len()).collect();
    for (name, _) in outline.shown.iter_mut() {
        name.clear();
    }
    (outline, taker.data)
}

struct Taker {
    /// The number of the first parameter's variable.
    first: u32,
    /// Whether to take the integers in a function's arguments.
    from_calls: bool,
    data: Vec<Expr>,
}

impl Taker {
    fn goal(&mut self, goal: &mut Goal) {
        match goal {
            Goal::And(goals)
            | Goal::Or(goals)
            | Goal::If(goals)
            | Goal::Not(goals, _)
            | Goal::Unless(goals, _) => descend(|| {
                for goal in goals.iter_mut() {
                    self.goal(goal);
                }
            }),
            Goal::Call(_, exprs) | Goal::Unify(exprs) | Goal::Is(exprs) | Goal::Write(exprs) => {
                self.exprs(exprs, true)
            }
            Goal::Builtin(_, exprs) => {
                for expr in exprs.iter_mut() {
                    self.first_operand(expr);
                }
            }
            _ => {}
        }
    }

    /// Takes the data out of expressions. A bare integer is taken only if `integers` says so.
    fn exprs(&mut self, exprs: &mut [Expr], integers: bool) {
        for expr in exprs {
            match expr {
                Expr::Integer(_) if !integers => {}
                // `true` and `false` stay, since the compiler prunes a test whose outcome it knows.
                _ if expr.as_boolean().is_some() => {}
                _ if is_data(expr) => self.take(expr),
                // A constant divisor makes faster code.
                Expr::Arithmetic(Operation::Divide | Operation::Modulo, parts) => {
                    self.exprs(&mut parts[..1], integers)
                }
                Expr::Call(_, parts) => self.exprs(parts, self.from_calls),
                Expr::Arithmetic(_, parts) => self.exprs(parts, integers && self.from_calls),
                Expr::Construct(_, parts) | Expr::List(parts) | Expr::Compare(_, parts) => {
                    self.exprs(parts, integers)
                }
                _ => {}
            }
        }
    }

    /// Takes only the leftmost leaf of a built-in's argument. Prolog may evaluate such a term, and
    /// its operations and right operands must stay to be compiled in line.
    fn first_operand(&mut self, mut expr: &mut Expr) {
        while matches!(expr, Expr::Construct(_, parts) if !parts.is_empty()) {
            let Expr::Construct(_, parts) = expr else { return };
            expr = &mut parts[0];
        }
        if is_data(expr) {
            self.take(expr);
        }
    }

    fn take(&mut self, expr: &mut Expr) {
        if self.data.len() < MOST_PARAMETERS {
            let parameter = Expr::Variable(Var(self.first + self.data.len() as u32));
            self.data.push(std::mem::replace(expr, parameter));
        }
    }
}

fn is_data(expr: &Expr) -> bool {
    parts_beyond_data(std::slice::from_ref(expr), &[]) == 0
}

/// Counts the goals, and the terms that have a variable or a call in them.
fn parts_beyond_data(exprs: &[Expr], goals: &[Goal]) -> usize {
    let within = |(exprs, goals): (&[Expr], &[Goal])| descend(|| parts_beyond_data(exprs, goals));
    let of_expr = |expr: &Expr| match (expr, within(expr.parts())) {
        (Expr::Integer(_) | Expr::Float(_) | Expr::Construct(..) | Expr::List(_), 0) => 0,
        (_, parts) => 1 + parts,
    };
    exprs
        .iter()
        .map(of_expr)
        .chain(goals.iter().flat_map(Goal::all_parts).map(|parts| 1 + within(parts)))
        .sum()
}

/// The bounds of each call in a goal that the compiler may ask about. Arithmetic on data and
/// variables alone is left out, since the machine bounds it as it runs.
fn bounds(goal: &Goal, analysis: Analysed) -> Vec<Bounds> {
    let mut all = Vec::new();
    for_each_within(&[], std::slice::from_ref(goal), &mut |expr| {
        if expr.is_call() && has_calls(expr) {
            all.push(analysis.bounds(expr));
        }
    });
    all
}

fn for_each_within(exprs: &[Expr], goals: &[Goal], visit: &mut impl FnMut(&Expr)) {
    for expr in exprs {
        visit(expr);
    }
    for (exprs, goals) in
        exprs.iter().map(Expr::parts).chain(goals.iter().flat_map(Goal::all_parts))
    {
        descend(|| for_each_within(exprs, goals, visit));
    }
}
