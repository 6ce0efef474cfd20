//! Finds the clauses of a large predicate that may match a call, by any argument and at any depth.
//!
//! As in the demand-driven indexing of Santos Costa, Sagonas and Lopes (2007), nothing is built
//! until a call needs it. A *node* stands for a set of clauses. It knows the positions at which
//! their heads differ, best first, and has a hash table for each position that has been looked up.
//! A call takes the first position at which it is bound, and goes on in the node of the clauses
//! that are left.
//!
//! ```text
//! cell(at(1,1), a).  cell(at(1,2), b).  cell(at(2,1), c).  cell(at(2,2), a).
//!
//! ?- cell(at(2,1), X).      all four   argument 2? unbound.   at/2's first: 2
//!                           rows 3, 4  argument 2? unbound.   at/2's second: 1
//!                           row 3
//! ```
//!
//! What is built depends only on the clauses, so a lookup gives the same rows whichever thread
//! built it, and when.

use super::{Cell, ClauseIndex, Tag};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

/// A node's positions are chosen from at most so many of its rows.
const SAMPLE: usize = 256;
/// A position lies at most so many constructors deep.
const MOST_STEPS: usize = 32;
/// A node weighs at most so many positions.
const MOST_POSITIONS: usize = 64;
/// So many rows that match any key are copied into each node below. With more, the lookup stops.
const MOST_COPIED: usize = 8;
/// So few rows whose arguments are all constants or variables are just tried in turn.
const FEW_ROWS: usize = 4;

/// A place within the arguments of a head or a call.
#[derive(Clone, Debug)]
pub struct Position {
    /// The argument that it lies in.
    pub argument: usize,
    /// The constructors on the way down, each with the index of the argument that is taken.
    steps: Vec<(Cell, usize)>,
}

impl Position {
    /// Whether it lies below the outermost layer of its argument.
    pub fn is_deep(&self) -> bool {
        !self.steps.is_empty()
    }

    /// The key here of some arguments, whose pointers lead into `cells`. It is [`ClauseIndex::ANY`]
    /// if they do not reach so far.
    #[inline(always)]
    pub fn key(&self, arguments: &[Cell], cells: &[Cell]) -> Cell {
        let mut term = dereference(arguments[self.argument], cells);
        for &(constructor, index) in &self.steps {
            let first = match term.tag() {
                Tag::List if constructor == Cell::CONS => term.index(),
                Tag::Struct if constructor == cells[term.index()] => term.index() + 1,
                _ => return ClauseIndex::ANY,
            };
            term = dereference(cells[first + index], cells);
        }
        ClauseIndex::key(term, cells)
    }

    fn key_of_row(&self, index: &ClauseIndex, row: u32) -> Cell {
        let head = index.head(row);
        self.key(head, head)
    }

    fn below(&self, constructor: Cell, index: usize) -> Position {
        let steps = self.steps.iter().copied().chain([(constructor, index)]).collect();
        Position { argument: self.argument, steps }
    }
}

#[inline(always)]
fn dereference(mut term: Cell, cells: &[Cell]) -> Cell {
    while term.is_indirect() && cells[term.index()] != term {
        term = cells[term.index()];
    }
    term
}

/// The result of a lookup.
pub enum Candidates<'i> {
    /// Nothing was known that tells rows apart.
    All,
    /// The rows of two lists, each of which is in order.
    Lists([&'i [u32]; 2]),
}

/// The root, which stands for all rows.
#[derive(Debug, Default)]
pub(crate) struct IndexTree {
    columns: OnceLock<Box<[Column]>>,
}

#[derive(Debug)]
struct Node {
    rows: Box<[u32]>,
    columns: OnceLock<Box<[Column]>>,
}

/// A position of a node, with its table once that is needed.
#[derive(Debug)]
struct Column {
    position: Position,
    table: OnceLock<Table>,
}

#[derive(Debug)]
struct Table {
    buckets: FxHashMap<Cell, Bucket>,
    /// The rows that match any key.
    any: Box<[u32]>,
}

/// The rows with one key.
#[derive(Debug)]
enum Bucket {
    One([u32; 1]),
    /// Rows that are not told apart any further.
    Several(Box<[u32]>),
    /// Rows that are. These include the table's rows that match any key.
    Node(Box<Node>),
}

impl IndexTree {
    #[inline(always)]
    pub fn look_up<'i>(
        &'i self,
        index: &ClauseIndex,
        key_at: impl Fn(&Position) -> Cell,
    ) -> Candidates<'i> {
        let mut rows: Option<&[u32]> = None;
        let mut columns = &self.columns;
        loop {
            let mut keys = columns
                .get_or_init(|| rank_columns(index, rows))
                .iter()
                .map(|it| (it, key_at(&it.position)));
            let Some((column, key)) = keys.find(|&(_, key)| key != ClauseIndex::ANY) else {
                return rows.map_or(Candidates::All, |rows| Candidates::Lists([rows, &[]]));
            };
            let table = column.table.get_or_init(|| Table::new(index, rows, &column.position));
            let keyed: &[u32] = match table.buckets.get(&key) {
                None => &[],
                Some(Bucket::One(row)) => row,
                Some(Bucket::Several(rows)) => rows,
                Some(Bucket::Node(node)) => {
                    rows = Some(&node.rows);
                    columns = &node.columns;
                    continue;
                }
            };
            return Candidates::Lists([keyed, &table.any]);
        }
    }
}

/// The rows of a node, or with `None` those of the root.
fn rows_of(index: &ClauseIndex, rows: Option<&[u32]>) -> impl ExactSizeIterator<Item = u32> {
    let count = rows.map_or(index.rows.len(), <[u32]>::len);
    (0..count).map(move |at| rows.map_or(at as u32, |rows| rows[at]))
}

/// The positions that tell some rows apart. Those that leave the fewest come first.
#[cold]
fn rank_columns(index: &ClauseIndex, rows: Option<&[u32]>) -> Box<[Column]> {
    let count = rows_of(index, rows).len();
    // Evenly spaced rows could all fall on one key of a regular table, so they are scattered.
    let scattered = (0..SAMPLE).map(|at| {
        (at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_right(32) as usize % count
    });
    let places: Vec<usize> =
        if count <= SAMPLE { (0..count).collect() } else { scattered.collect() };
    let sample: Vec<u32> =
        places.into_iter().map(|at| rows.map_or(at as u32, |rows| rows[at])).collect();

    let mut positions: Vec<Position> = (0..index.arity as usize)
        .map(|argument| Position { argument, steps: Vec::new() })
        .collect();
    let most = positions.len() + MOST_POSITIONS;
    let mut ranked = Vec::new();
    let mut next = 0;
    while let Some(position) = positions.get(next).cloned() {
        next += 1;
        let keys = sample.iter().map(|&row| position.key_of_row(index, row));
        let keyed: Vec<Cell> = keys.filter(|&key| key != ClauseIndex::ANY).collect();
        let distinct: FxHashSet<Cell> = keyed.iter().copied().collect();
        let Some(&first) = keyed.first() else { continue };
        if distinct.len() == 1 && position.steps.len() < MOST_STEPS {
            // All have the same constructor here, so they may differ below it.
            let room = most.saturating_sub(positions.len());
            positions.extend(
                (0..first.arity() as usize).take(room).map(|field| position.below(first, field)),
            );
        }
        // A position with one key can only make a call fail at once, which matters among many rows.
        if distinct.len() > 1 || count > SAMPLE && !position.is_deep() {
            let expected_rows =
                keyed.len() as f64 / distinct.len() as f64 + (sample.len() - keyed.len()) as f64;
            ranked.push((expected_rows, position));
        }
    }
    ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    ranked.into_iter().map(|(_, position)| Column { position, table: OnceLock::new() }).collect()
}

impl Table {
    #[cold]
    fn new(index: &ClauseIndex, rows: Option<&[u32]>, position: &Position) -> Table {
        let mut keyed: Vec<(Cell, u32)> =
            rows_of(index, rows).map(|row| (position.key_of_row(index, row), row)).collect();
        let count = keyed.len();
        keyed.sort_unstable();
        // The key that matches anything is the greatest.
        let any = keyed.split_off(keyed.partition_point(|&(key, _)| key != ClauseIndex::ANY));
        let any: Box<[u32]> = any.into_iter().map(|(_, row)| row).collect();
        let groups = || keyed.chunk_by(|a, b| a.0 == b.0);
        let mut buckets = FxHashMap::with_capacity_and_hasher(groups().count(), Default::default());
        for group in groups() {
            let rows = group.iter().map(|&(_, row)| row);
            let is_smaller = group.len() + any.len() < count;
            let is_worthwhile =
                group.len() > FEW_ROWS || rows.clone().any(|row| has_compound(index, row));
            let bucket = if let [(_, row)] = group {
                Bucket::One([*row])
            } else if is_smaller && is_worthwhile && any.len() <= MOST_COPIED {
                let mut rows: Box<[u32]> = rows.chain(any.iter().copied()).collect();
                rows.sort_unstable();
                Bucket::Node(Box::new(Node { rows, columns: OnceLock::new() }))
            } else {
                Bucket::Several(rows.collect())
            };
            buckets.insert(group[0].0, bucket);
        }
        Table { buckets, any }
    }
}

fn has_compound(index: &ClauseIndex, row: u32) -> bool {
    index.head(row).len() > index.arity as usize
}
