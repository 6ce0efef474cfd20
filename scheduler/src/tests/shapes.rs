//! Large and endless trees, unfolded on demand.

use super::tree::{Node, Shape};

/// The steps in a unit of depth.
const STEPS_PER_DEPTH: u64 = 4;

#[derive(Clone)]
pub enum Grown {
    Answer,
    Fail,
    /// About this much work in leaves of a few thousand steps, divided very unevenly.
    Uneven {
        seed: u64,
        work: u64,
    },
    /// The queens puzzle: the size of the board, and the columns taken so far. Picking and checking
    /// a column cost depth, as clauses would.
    Queens(u8, Vec<u8>),
    /// Binary trees with this many holes to fill. Endless.
    Trees(u64),
    /// A deterministic run of this depth, which holds this many more bytes at each step down.
    Burn(u64, usize, Box<Grown>),
    /// This many answers, each the first alternative of a choice that is nested in the last.
    Spine(u64),
    /// A step that costs this depth and this work.
    Step(u64, u64, Box<Grown>),
    /// Writes for ever.
    Babble,
    Choice(Vec<Grown>),
    If(Box<[Grown; 3]>),
    Gather(Box<Grown>),
    Panic,
}

impl Grown {
    pub fn spin() -> Grown {
        Grown::Burn(u64::MAX, 0, Box::new(Grown::Fail))
    }

    pub fn after(self, depth: u64) -> Grown {
        Grown::Step(depth, depth * STEPS_PER_DEPTH, Box::new(self))
    }
}

fn scramble(seed: u64) -> u64 {
    let mixed = (seed ^ seed >> 29).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ mixed >> 32
}

fn place(size: u8, taken: &[u8]) -> Vec<Grown> {
    let free = (0..size).filter(|column| !taken.contains(column));
    let tries = free.zip(1..).map(|(column, picking)| {
        match taken.iter().rev().zip(1..).position(|(other, rows)| other.abs_diff(column) == rows) {
            Some(checked) => Grown::Fail.after(picking + checked as u64 + 1),
            None => Grown::Queens(size, [taken, &[column]].concat())
                .after(picking + taken.len() as u64 + 2),
        }
    });
    tries.collect()
}

impl Shape for Grown {
    fn node(&self) -> Node<Grown> {
        match self.clone() {
            Grown::Answer => Node::Answer(0),
            Grown::Fail => Node::Choice(Vec::new()),
            Grown::Uneven { work, .. } if work < 20_000 => {
                Node::Step { depth: 1, work, next: Grown::Answer }
            }
            Grown::Uneven { seed, work } => {
                let left = work / 100 * (2 + scramble(seed) % 97);
                let part =
                    |side, work| Grown::Uneven { seed: scramble(seed ^ side), work }.after(1);
                Node::Choice(vec![part(1, left), part(2, work - left)])
            }
            Grown::Queens(size, taken) if taken.len() == usize::from(size) => {
                Node::Answer(taken[0])
            }
            Grown::Queens(size, taken) => Node::Choice(place(size, &taken)),
            Grown::Trees(0) => Node::Answer(0),
            Grown::Trees(holes) => {
                Node::Choice([holes + 1, holes - 1].map(|left| Grown::Trees(left).after(1)).into())
            }
            Grown::Burn(0, _, then) => then.node(),
            Grown::Burn(depth, bytes, then) => {
                Node::Hold(bytes, Grown::Burn(depth - 1, bytes, then).after(1))
            }
            Grown::Spine(0) => Node::Choice(Vec::new()),
            Grown::Spine(left) => Node::Choice(vec![
                Grown::Step(1, 500, Box::new(Grown::Answer)),
                Grown::Spine(left - 1),
            ]),
            Grown::Step(depth, work, next) => Node::Step { depth, work, next: *next },
            Grown::Babble => Node::Output(0, Grown::Babble.after(1)),
            Grown::Choice(alternatives) => Node::Choice(alternatives),
            Grown::If(parts) => {
                let [guard, then, otherwise] = *parts;
                Node::If(guard, then, otherwise)
            }
            Grown::Gather(guard) => Node::Gather(*guard, Grown::Answer),
            Grown::Panic => panic!("a faulty task"),
        }
    }
}
