//! Which procedures go into a unit.
//!
//! A part starts from the procedure that runs most for its size, and grows along the commonest
//! calls, as Pettis and Hansen (1990) place code. A call that leaves the unit costs more than most
//! instructions do.

use super::plan::weight;
use super::profile::Profile;
use dodona_core::code::{Code, Op};
use rustc_hash::FxHashMap;

/// Keeping a call within the unit is worth as much as compiling so many runs of an instruction.
const WORTH_OF_CALL: u64 = 16;
/// A procedure whose instructions were observed fewer times than this, on average, starts no part.
const LEAST_RUNS: u64 = 64;

/// A procedure that has run.
#[derive(Default)]
struct Hotspot {
    /// Its index in [`Code::procedures`].
    procedure: usize,
    /// What compiling it costs.
    size: usize,
    /// What compiling it gains: the runs of its instructions, and of its calls to and from the part
    /// so far.
    worth: u64,
    is_covered: bool,
}

impl Hotspot {
    fn density(&self) -> u64 {
        self.worth / self.size as u64
    }
}

pub struct Hotspots {
    spots: Vec<Hotspot>,
    /// For each procedure, those that it calls or is called by, and how often.
    neighbours: FxHashMap<usize, Vec<(usize, u64)>>,
}

impl Hotspots {
    pub fn new(code: &Code, profile: &Profile) -> Hotspots {
        let mut spots: Vec<Hotspot> = Vec::new();
        let mut neighbours: FxHashMap<usize, Vec<(usize, u64)>> = FxHashMap::default();
        for (at, runs) in profile.runs() {
            let Some(procedure) = code.procedure_at(at) else { continue };
            if spots.last().is_none_or(|last| last.procedure != procedure) {
                spots.push(Hotspot {
                    procedure,
                    is_covered: profile.is_covered(procedure),
                    ..Hotspot::default()
                });
            }
            let spot = spots.last_mut().expect("one was just pushed");
            spot.size += weight(code, at);
            spot.worth += u64::from(runs);
            if let Op::Call(transfer) | Op::TailCall(transfer) = code.ops[at as usize]
                && let Some(callee) = code.procedure_at(transfer.target)
            {
                neighbours.entry(procedure).or_default().push((callee, runs.into()));
                neighbours.entry(callee).or_default().push((procedure, runs.into()));
            }
        }
        Hotspots { spots, neighbours }
    }

    /// Procedures of about `size` instructions that no unit has yet. It is empty if none is hot,
    /// unless it `takes_cold`.
    pub fn part(mut self, size: usize, takes_cold: bool) -> Vec<usize> {
        self.spots.retain(|spot| !spot.is_covered);
        let mut chosen = Vec::new();
        let mut total = 0;
        while let Some(best) =
            (0..self.spots.len()).max_by_key(|&index| self.spots[index].density())
        {
            // This keeps the others in order, for the search below.
            let spot = self.spots.remove(best);
            if spot.density() < LEAST_RUNS && !takes_cold {
                break;
            }
            chosen.push(spot.procedure);
            total += spot.size;
            if total >= size {
                break;
            }
            for &(other, calls) in self.neighbours.get(&spot.procedure).into_iter().flatten() {
                if let Ok(index) = self.spots.binary_search_by_key(&other, |spot| spot.procedure) {
                    self.spots[index].worth += WORTH_OF_CALL * calls;
                }
            }
        }
        chosen
    }

    /// All that has run, or the hottest of it that fits in `room` instructions.
    pub fn whole(mut self, room: usize) -> Vec<usize> {
        self.spots.sort_by_key(|spot| std::cmp::Reverse(spot.density()));
        let mut total = 0;
        let fits = |spot: &&Hotspot| {
            let has_room = total < room;
            total += spot.size;
            has_room
        };
        self.spots.iter().take_while(fits).map(|spot| spot.procedure).collect()
    }
}
