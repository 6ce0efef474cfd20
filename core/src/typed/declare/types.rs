//! Types under inference, and their unification.
//!
//! A type is a node of one arena, and a solved variable is a link to another node, so types share
//! their parts and one that is exponentially long to write stays small. A node's arguments are
//! older than the node. A [`Scheme`] is a detached piece of such an arena; copying it back in makes
//! an instance.

use crate::ir::{FieldType, TypeId, TypeName};
use crate::nested::descend;
use crate::symbols::Atom;
use rustc_hash::{FxHashMap, FxHashSet};

/// The type `bool`, which the library declares first.
pub const BOOL_ID: TypeId = TypeId(0);
/// The type `list`, which the library declares second.
pub const LIST_ID: TypeId = TypeId(1);

/// A type of up to this many parts is never refused.
pub const SMALL_TYPE: usize = 1000;

/// The parts that all copies of larger types may have together.
pub const LARGE_TYPE_BUDGET: usize = 4_000_000;

/// A node of a [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

impl Ty {
    /// The type of what has been reported as faulty. It fits every type, so that one fault brings
    /// no others.
    pub const FAULTY: Ty = Ty(0);
    pub const INT: Ty = Ty(1);
    pub const ATOM: Ty = Ty(2);
    pub const BOOL: Ty = Ty(3);
}

/// A sequence of types, as a range of the arena's `rows`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Row {
    start: u32,
    len: u32,
}

impl Row {
    pub fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    /// Not known yet; it may have a name from a declaration.
    Free(Option<Atom>),
    /// A variable of the declaration that is being checked, which fits only itself.
    Rigid(Atom),
    /// A variable that has been solved, or a type that was found equal to another.
    Link(Ty),
    /// A type's name and its arguments. A function type's row ends with its result.
    Named(TypeName, Row),
    Faulty,
}

/// Why two types do not unify.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    Different,
    /// A type would have to contain itself.
    Infinite,
    /// A rigid variable would have to be this other type.
    Rigid(Ty, Ty),
}

/// A polymorphic signature: the types of a name's arguments, and then of its result if it has one.
/// Its first nodes are its parameters, which stand for any type.
#[derive(Debug, Default)]
pub struct Scheme {
    /// The name of each parameter, if a declaration gave it one.
    names: Vec<Option<Atom>>,
    /// The nodes that follow the parameters.
    nodes: Vec<Node>,
    rows: Vec<Ty>,
    signature: Row,
}

impl Scheme {
    /// The scheme that fits every use.
    pub fn faulty(length: usize) -> Scheme {
        let signature = Row { start: 0, len: length as u32 };
        Scheme {
            names: Vec::new(),
            nodes: vec![Node::Faulty],
            rows: vec![Ty(0); length],
            signature,
        }
    }

    /// The scheme whose types are distinct parameters.
    pub fn general(length: usize) -> Scheme {
        let rows = (0..length as u32).map(Ty).collect();
        let signature = Row { start: 0, len: length as u32 };
        Scheme { names: vec![None; length], nodes: Vec::new(), rows, signature }
    }

    pub fn mentions_functions(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Named(TypeName::Function, _)))
    }

    pub fn parameter_count(&self) -> usize {
        self.names.len()
    }

    pub fn size(&self) -> usize {
        self.names.len() + self.nodes.len()
    }

    /// Whether the two differ only in their parameters' names.
    pub fn same_as(&self, other: &Scheme) -> bool {
        self.names.len() == other.names.len()
            && self.nodes == other.nodes
            && self.rows == other.rows
    }
}

/// A copy of a [`Scheme`] in an arena, with new variables for its parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct Instance {
    pub parameters: Row,
    pub signature: Row,
}

/// The arena.
pub struct Types {
    nodes: Vec<Node>,
    rows: Vec<Ty>,
    /// The newest node that an older node links to. Only through such a link can a type contain a
    /// newer node. So a variable that is newer than both this and a type cannot occur in that type,
    /// which spares most occurs checks.
    newest_target: Ty,
    /// The nodes that the current unification overwrote, to be put back if it fails.
    trail: Vec<(Ty, Node)>,
    /// The pairs that the current unification accepted only because they have faulty parts. Such
    /// types are not equal, so they cannot be linked, and are noted here to be compared only once.
    fitted: FxHashSet<(Ty, Ty)>,
    /// How much of [`LARGE_TYPE_BUDGET`] is spent.
    large_parts: usize,
}

impl Default for Types {
    fn default() -> Self {
        let mut nodes = vec![Node::Faulty];
        nodes.extend(
            [TypeName::Int, TypeName::Atom, TypeName::Data(BOOL_ID)]
                .map(|n| Node::Named(n, Row::default())),
        );
        Types {
            nodes,
            rows: Vec::new(),
            newest_target: Ty(0),
            trail: Vec::new(),
            fitted: FxHashSet::default(),
            large_parts: 0,
        }
    }
}

impl Types {
    pub fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Free(None))
    }

    pub fn row(&mut self, types: impl IntoIterator<Item = Ty>) -> Row {
        push_row(&mut self.rows, types)
    }

    pub fn fresh_row(&mut self, length: usize) -> Row {
        let first = self.nodes.len();
        self.nodes.resize(first + length, Node::Free(None));
        self.row((first..first + length).map(|index| Ty(index as u32)))
    }

    pub fn named(&mut self, name: TypeName, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        let row = self.row(arguments);
        self.add(Node::Named(name, row))
    }

    pub fn items(&self, row: Row) -> &[Ty] {
        &self.rows[row.start as usize..][..row.len()]
    }

    /// Follows the links from `ty` to the node that it stands for.
    pub fn resolve(&self, mut ty: Ty) -> (Ty, Node) {
        loop {
            match self.nodes[ty.0 as usize] {
                Node::Link(next) => ty = next,
                node => return (ty, node),
            }
        }
    }

    /// Makes a variable fit everything from now on, once an error about it has been reported.
    pub fn excuse(&mut self, variable: Ty) {
        self.nodes[variable.0 as usize] = Node::Faulty;
    }

    /// Turns a rigid variable into a free one.
    pub fn soften(&mut self, variable: Ty) {
        if let Node::Rigid(name) = self.nodes[variable.0 as usize] {
            self.nodes[variable.0 as usize] = Node::Free(Some(name));
        }
    }

    /// Counts parts of a large type, and says whether they are within the budget.
    pub fn afford(&mut self, parts: usize) -> bool {
        self.large_parts += parts;
        !self.over_budget()
    }

    pub fn over_budget(&self) -> bool {
        self.large_parts > LARGE_TYPE_BUDGET
    }

    /// Makes the two equal, or changes nothing.
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.trail.clear();
        self.fitted = FxHashSet::default();
        let outcome = self.join(left, right);
        if outcome.is_err() {
            while let Some((ty, node)) = self.trail.pop() {
                self.nodes[ty.0 as usize] = node;
            }
        }
        outcome
    }

    fn join(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let left = self.shorten(left);
        let right = self.shorten(right);
        let old = left.min(right);
        let new = left.max(right);
        match (self.nodes[old.0 as usize], self.nodes[new.0 as usize]) {
            _ if old == new => Ok(()),
            (Node::Faulty, _) | (_, Node::Faulty) => Ok(()),
            (_, Node::Free(_)) => self.bind(new, old),
            (Node::Free(_), _) => self.bind(old, new),
            (Node::Named(a, olds), Node::Named(b, news)) if a == b && olds.len == news.len => {
                if self.fitted.contains(&(old, new)) {
                    return Ok(());
                }
                for index in 0..olds.len() {
                    descend(|| self.join(self.items(olds)[index], self.items(news)[index]))?;
                }
                if self.same_parts(olds, news) {
                    self.link(new, old);
                } else {
                    self.fitted.insert((old, new));
                }
                Ok(())
            }
            (Node::Rigid(_), _) if !self.occurs(old, new) => Err(Clash::Rigid(old, new)),
            (_, Node::Rigid(_)) if !self.occurs(new, old) => Err(Clash::Rigid(new, old)),
            _ => Err(Clash::Different),
        }
    }

    fn same_parts(&self, left: Row, right: Row) -> bool {
        self.items(left)
            .iter()
            .zip(self.items(right))
            .all(|(&a, &b)| self.resolve(a).0 == self.resolve(b).0)
    }

    /// Resolves a type, and links each node on the way straight to the end (path compression).
    fn shorten(&mut self, mut ty: Ty) -> Ty {
        let end = self.resolve(ty).0;
        while let Node::Link(next) = self.nodes[ty.0 as usize]
            && next != end
        {
            self.link(ty, end);
            ty = next;
        }
        end
    }

    fn link(&mut self, from: Ty, to: Ty) {
        let old = std::mem::replace(&mut self.nodes[from.0 as usize], Node::Link(to));
        self.trail.push((from, old));
        if to > from {
            self.newest_target = self.newest_target.max(to);
        }
    }

    fn bind(&mut self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        if self.occurs(variable, ty) {
            return Err(Clash::Infinite);
        }
        self.link(variable, ty);
        Ok(())
    }

    fn occurs(&self, variable: Ty, ty: Ty) -> bool {
        let has_parts = matches!(self.nodes[ty.0 as usize], Node::Named(_, row) if row.len > 0);
        has_parts
            && variable <= ty.max(self.newest_target)
            && self.variables(&[ty]).contains(&variable)
    }

    /// The distinct variables of some types, from the left.
    pub fn variables(&self, types: &[Ty]) -> Vec<Ty> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Ty> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let (ty, node) = self.resolve(ty);
            let parts = match node {
                Node::Free(_) | Node::Rigid(_) => None,
                Node::Named(_, row) if row.len > 0 => Some(row),
                _ => continue,
            };
            if !seen.insert(ty) {
                continue;
            }
            match parts {
                Some(row) => pending.extend(self.items(row).iter().rev()),
                None => found.push(ty),
            }
        }
        found
    }

    /// Makes a scheme of `signature`, all of whose variables must be among `parameters`.
    pub fn generalise(&self, parameters: &[Ty], signature: &[Ty]) -> Scheme {
        let name = |&ty: &Ty| if let Node::Free(name) = self.resolve(ty).1 { name } else { None };
        let mut scheme =
            Scheme { names: parameters.iter().map(name).collect(), ..Scheme::default() };
        let mut copies = parameters.iter().copied().zip((0..).map(Ty)).collect();
        scheme.signature = self.detach(signature, &mut scheme, &mut copies);
        scheme
    }

    /// Copies types into a scheme. `copies` maps the nodes copied so far, which keeps parts shared.
    fn detach(&self, types: &[Ty], scheme: &mut Scheme, copies: &mut FxHashMap<Ty, Ty>) -> Row {
        let mut row = Vec::with_capacity(types.len());
        for &ty in types {
            let (ty, mut node) = self.resolve(ty);
            if !copies.contains_key(&ty) {
                if let Node::Named(_, parts) = &mut node {
                    *parts = descend(|| self.detach(self.items(*parts), scheme, copies));
                }
                copies.insert(ty, Ty(scheme.size() as u32));
                scheme.nodes.push(node);
            }
            row.push(copies[&ty]);
        }
        push_row(&mut scheme.rows, row)
    }

    /// Copies a scheme in, with new variables for its parameters. They are `rigid` when the
    /// scheme's own definition is checked, since that must hold at every type.
    pub fn instantiate(&mut self, scheme: &Scheme, rigid: bool) -> Instance {
        crate::budget::poll();
        let first = self.nodes.len() as u32;
        let first_row = self.rows.len() as u32;
        let moved = |row: Row| Row { start: row.start + first_row, ..row };
        self.nodes.extend(scheme.names.iter().map(|&name| match name {
            Some(name) if rigid => Node::Rigid(name),
            _ => Node::Free(name),
        }));
        self.nodes.extend(scheme.nodes.iter().map(|&node| match node {
            Node::Named(name, row) => Node::Named(name, moved(row)),
            _ => node,
        }));
        self.rows.extend(scheme.rows.iter().map(|ty| Ty(ty.0 + first)));
        let parameters = self.row((first..).map(Ty).take(scheme.names.len()));
        Instance { parameters, signature: moved(scheme.signature) }
    }

    /// A declared type in the checked program's form. `parameters` must be sorted.
    pub fn field(&self, ty: Ty, parameters: &[Ty]) -> FieldType {
        match (self.resolve(ty).1, parameters.binary_search(&ty)) {
            (_, Ok(index)) => FieldType::Parameter(index as u32),
            (Node::Named(TypeName::Function, _), _) => {
                FieldType::Named(TypeName::Function, [].into())
            }
            (Node::Named(name, row), _) => FieldType::Named(
                name,
                self.items(row).iter().map(|&ty| descend(|| self.field(ty, parameters))).collect(),
            ),
            _ => FieldType::Named(TypeName::Undetermined, [].into()),
        }
    }
}

fn push_row(rows: &mut Vec<Ty>, types: impl IntoIterator<Item = Ty>) -> Row {
    let start = rows.len();
    rows.extend(types);
    Row { start: start as u32, len: (rows.len() - start) as u32 }
}
