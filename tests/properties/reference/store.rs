//! Terms as a graph of cells. Binding a variable or evaluating a call overwrites its cell, and a
//! trail undoes that.

use super::scope;
use dodona_core::IBig;
use dodona_core::code::Operation;
use dodona_core::ir::{Assumption, Expr, TypeName, Var};
use dodona_core::symbols::Atom;
use dodona_core::syntax::{Name, Shape, TermView};
use std::collections::{BTreeMap, HashSet};

pub type Node = usize;
pub type Env = BTreeMap<Var, Node>;

/// Stands in an environment for the assumptions that are in force.
pub const ASSUMED: Var = Var(u32::MAX);

#[derive(Clone, Debug)]
pub enum Cell<'p> {
    Unknown,
    /// A bound variable, or an evaluated call.
    Link(Node),
    Integer(IBig),
    Data(Atom, Vec<Node>),
    Type(TypeName, Vec<Node>),
    /// A `lambda` and its free variables.
    Function(&'p Expr, Env),
    /// A call and its arguments.
    Call(&'p Expr, Vec<Node>),
    /// An `eta`, a `class` or a `let`, and its free variables.
    Search(&'p Expr, Env),
    /// A clause with the variables that it shares, or a module with its arguments.
    Assumed {
        assumption: &'p Assumption,
        shared: Env,
        arguments: Vec<Node>,
        older: Node,
    },
}

impl Cell<'_> {
    pub fn is_call(&self) -> bool {
        matches!(self, Cell::Call(..) | Cell::Search(..))
    }

    pub fn parts(&self) -> Vec<Node> {
        match self {
            Cell::Unknown | Cell::Integer(_) => Vec::new(),
            Cell::Link(node) => vec![*node],
            Cell::Data(_, parts) | Cell::Type(_, parts) | Cell::Call(_, parts) => parts.clone(),
            Cell::Function(_, env) | Cell::Search(_, env) => env.values().copied().collect(),
            Cell::Assumed { shared, arguments, older, .. } => {
                shared.values().chain(arguments).chain([older]).copied().collect()
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

#[derive(Default)]
pub struct Store<'p> {
    cells: Vec<Cell<'p>>,
    /// For each cell, itself or, if it is part of a call's value, that call's origin.
    origins: Vec<Node>,
    /// For each call and function, the assumptions of the place where it was made.
    contexts: Vec<Option<Node>>,
    trail: Vec<(Node, Cell<'p>)>,
}

impl<'p> Store<'p> {
    pub fn add(&mut self, cell: Cell<'p>) -> Node {
        self.origins.push(self.cells.len());
        self.contexts.push(None);
        self.cells.push(cell);
        self.cells.len() - 1
    }

    pub fn unknowns(&mut self, count: usize) -> Vec<Node> {
        (0..count).map(|_| self.add(Cell::Unknown)).collect()
    }

    pub fn list(&mut self, items: &[Node], tail: Node) -> Node {
        items
            .iter()
            .rev()
            .fold(tail, |rest, &item| self.add(Cell::Data(Atom::CONS, vec![item, rest])))
    }

    pub fn set(&mut self, node: Node, cell: Cell<'p>) {
        self.trail.push((node, std::mem::replace(&mut self.cells[node], cell)));
    }

    /// Gives a variable that was just made its value, which is no choice.
    pub fn define(&mut self, variable: Node, value: Node) {
        self.cells[variable] = Cell::Link(value);
    }

    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (node, cell) in self.trail.drain(mark.trail..).rev() {
            self.cells[node] = cell;
        }
        self.cells.truncate(mark.cells);
        self.origins.truncate(mark.cells);
        self.contexts.truncate(mark.cells);
    }

    /// Makes the value of `call`. Whoever can reach the call can reach that.
    pub fn value_of<T>(&mut self, call: Node, make: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.cells.len();
        let origin = self.origins[call];
        let value = make(self);
        self.origins[first..].fill(origin);
        value
    }

    pub fn is_older(&self, node: Node, other: Node) -> bool {
        (self.origins[node], node) < (self.origins[other], other)
    }

    /// Whether a cell could be reached at `mark`, or is part of the value of one that could.
    pub fn is_outside(&self, node: Node, mark: Mark) -> bool {
        self.origins[node] < mark.cells
    }

    /// Whether a variable from outside `mark` has since got a value.
    pub fn bound_since(&self, mark: Mark) -> bool {
        self.trail[mark.trail..]
            .iter()
            .any(|(node, was)| self.is_outside(*node, mark) && matches!(was, Cell::Unknown))
    }

    /// `env`, with the assumptions that the call or function at `node` keeps.
    pub fn within(&self, node: Node, env: &Env) -> Env {
        env.clone()
            .into_iter()
            .chain(self.contexts[self.resolve(node)].map(|chain| (ASSUMED, chain)))
            .collect()
    }

    /// All that can be reached from `nodes`, perhaps also through the assumptions that calls keep.
    pub fn reach(&self, nodes: &[Node], through_assumptions: bool) -> HashSet<Node> {
        let mut seen = HashSet::new();
        let mut pending = nodes.to_vec();
        while let Some(node) = pending.pop().map(|node| self.resolve(node)) {
            if seen.insert(node) {
                pending.extend(self.cells[node].parts());
                let keeps =
                    self.cells[node].is_call() || matches!(self.cells[node], Cell::Function(..));
                pending.extend(self.contexts[node].filter(|_| through_assumptions && keeps));
            }
        }
        seen
    }

    /// Follows links.
    pub fn resolve(&self, mut node: Node) -> Node {
        while let Cell::Link(next) = self.cells[node] {
            node = next;
        }
        node
    }

    pub fn get(&self, node: Node) -> &Cell<'p> {
        &self.cells[self.resolve(node)]
    }

    /// The operator and operands, if `node` is a call of `+`, `-` or `*`.
    pub fn invertible(&self, node: Node) -> Option<(Operation, Node, Node)> {
        match self.get(node) {
            Cell::Call(
                Expr::Arithmetic(
                    op @ (Operation::Add | Operation::Subtract | Operation::Multiply),
                    _,
                ),
                parts,
            ) => Some((*op, parts[0], parts[1])),
            _ => None,
        }
    }

    /// `env` with a new unknown for each of `vars` that it lacks.
    pub fn extend(&mut self, env: &Env, vars: impl IntoIterator<Item = Var>) -> Env {
        let mut env = env.clone();
        for var in vars {
            env.entry(var).or_insert_with(|| self.add(Cell::Unknown));
        }
        env
    }

    /// An expression as a term, with nothing evaluated.
    pub fn build(&mut self, expression: &'p Expr, env: &Env) -> Node {
        let mentioned = || scope::mentioned(std::slice::from_ref(expression), &[]);
        let free = || mentioned().iter().filter_map(|var| Some((*var, *env.get(var)?))).collect();
        let cell = match expression {
            Expr::Variable(var) => return env[var],
            Expr::List(parts) => {
                let parts = self.build_all(parts, env);
                return self.list(&parts[..parts.len() - 1], parts[parts.len() - 1]);
            }
            Expr::Integer(value) => Cell::Integer(value.clone()),
            Expr::Construct(name, parts) => Cell::Data(*name, self.build_all(parts, env)),
            Expr::Type(name, parts) => Cell::Type(*name, self.build_all(parts, env)),
            Expr::Lambda { .. } => Cell::Function(expression, free()),
            Expr::Eta(..) | Expr::Solution(..) | Expr::Class(..) | Expr::Let(..) => {
                Cell::Search(expression, free())
            }
            Expr::Call(_, parts)
            | Expr::Arithmetic(_, parts)
            | Expr::Compare(_, parts)
            | Expr::If(parts)
            | Expr::Equal(parts, _)
            | Expr::Inspect(_, parts)
            | Expr::Apply(parts, _) => Cell::Call(expression, self.build_all(parts, env)),
            other => unreachable!("a typed program has no {other:?}"),
        };
        let node = self.add(cell);
        self.contexts[node] = Some(env[&ASSUMED]);
        node
    }

    pub fn build_all(&mut self, expressions: &'p [Expr], env: &Env) -> Vec<Node> {
        expressions.iter().map(|expression| self.build(expression, env)).collect()
    }
}

impl TermView for Store<'_> {
    type Node = Node;

    fn shape(&self, node: Node) -> Shape {
        match self.get(node) {
            Cell::Unknown => Shape::Variable(self.resolve(node) as u64),
            Cell::Integer(value) => {
                value.try_into().map_or_else(|_| Shape::Big(value.clone()), Shape::Small)
            }
            Cell::Data(name, parts) => Shape::Named(Name::Known(*name), parts.len() as u32),
            other => panic!("the reference writes only data, not {other:?}"),
        }
    }

    fn argument(&self, node: Node, index: u32) -> Node {
        self.get(node).parts()[index as usize]
    }
}
