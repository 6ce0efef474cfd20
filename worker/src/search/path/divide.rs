//! Cutting what is left of a machine's work into parts, each [fenced](super::fence) by the path of
//! the next.
//!
//! To find places to cut, the machine *hops* along the right edge of its tree. It runs, reporting
//! nothing, until it has a choice point that no cut can remove, and then fails straight into the
//! oldest one, skipping all the work in between. A *leap* is a series of hops that makes one part.
//!
//! Nothing tells how much work lies under a fork, so recent progress is the guide: a part spans
//! about as many forks of that edge as the search has lately come along it, times a scale.
//!
//! ```text
//! ?- ( X = 1 ; X = 2 ; … ; X = 99 ), test(X).
//!
//! progress    from X = 3 to X = 6, which is 3 forks
//!
//! with 2 cuts and a scale of 1, the parts are about:
//!     from where it is, fenced at X = 10
//!     from X = 10,      fenced at X = 13
//!     from X = 13,      to the end
//! ```

use super::NO_STOP;
use super::replay::Path;
use super::words::{self, Parting};
use crate::search::bag::Bag;
use crate::search::depth::NO_GUARD;
use crate::{Ending, EventSink, Stop, Turn};
use crate::{HeapView, Machine};
use dodona_core::code::Cell;

/// The fuel of the first try at a hop. Each further try has twice as much.
const HOP_FUEL: u64 = 4;
/// What a try is charged beyond its steps.
const HOP_COST: u64 = 16;
/// A hop is given up when a try would need more than the turn's fuel divided by this.
const HOP_DIVISOR: u64 = 64;
/// A try may always have this much fuel.
const LONG_HOP: u64 = 1024;

/// Drops all events, and counts the fuel that is spent.
struct Scout {
    turn: Turn,
    spent: u64,
}

impl EventSink for Scout {
    fn answer(&mut self, _: u64, _: HeapView<'_>, _: &[Cell]) -> Option<Stop> {
        Some(Stop::Paused)
    }

    fn tally(&mut self, _: u64) {}

    fn output(&mut self, _: u64, _: &[u8]) {}

    fn end(&mut self, _: u64, _: &Ending) -> bool {
        true
    }

    fn abort(&mut self, _: &Ending) {}

    fn cut_off(&mut self, _: u64, _: Option<Machine>) {}

    fn keeps_branch_of(&self, _: usize) -> bool {
        false
    }

    fn spend(&mut self, steps: u64) {
        self.spent = self.spent.saturating_add(steps + HOP_COST);
    }
}

impl Machine {
    /// Returns paths that together stand for the machine's work, from left to right, or none if it
    /// cannot be divided. There are at most `cuts + 1`. Each but the last spans `scale` times the
    /// progress that the search has made from the path `since`.
    pub fn divide(mut self, since: &[u8], cuts: usize, scale: f64, turn: Turn) -> Vec<Vec<u8>> {
        if self.log.is_replaying() {
            return Vec::new();
        }
        let Ok(first) = self.own_path() else { return Vec::new() };
        let progress = Path::read(since).map_or(0, |since| self.progress_since(&first, &since));
        let mut paths = vec![first];
        let mut scout = Scout { turn, spent: 0 };
        while paths.len() <= cuts
            && scout.spent < turn.fuel
            && let Some(next) =
                self.leap((progress as f64 * scale) as u64, turn.fuel / cuts as u64, &mut scout)
        {
            let last = paths.last_mut().expect("there is a first path");
            last.fence = Some(next.words[..].into());
            last.limit = next.limit;
            paths.push(next);
        }
        paths.iter().map(Path::to_bytes).collect::<Option<_>>().unwrap_or_default()
    }

    /// How far the machine is along the right edge: the ordinal of its oldest choice point, or of
    /// its own place if it has none.
    fn edge(&self) -> u64 {
        let oldest = self.stack.open_choices().first().copied();
        self.log.ordinal(oldest.map_or(self.log.mark, |choice| self.mark_of(choice)))
    }

    /// The number of forks up to [`Machine::edge`], from the first alternative that `own` takes and
    /// `earlier` does not.
    fn progress_since(&self, own: &Path, earlier: &Path) -> u64 {
        match words::parting(&own.words, &earlier.words) {
            Parting { forks, gaps: [Some(gap), theirs], .. }
                if theirs.is_none_or(|theirs| gap < theirs) =>
            {
                self.edge().saturating_sub(forks.wrapping_add(gap.into()))
            }
            _ => 0,
        }
    }

    /// Hops at least once, and then until it has passed `forks` forks or spent `fuel`. Returns the
    /// path of the last hop.
    fn leap(&mut self, forks: u64, fuel: u64, scout: &mut Scout) -> Option<Path> {
        let goal = self.edge().saturating_add(forks);
        let most = scout.spent.saturating_add(fuel);
        let mut hops = 0;
        loop {
            // An ordinal takes longer to find than a hop.
            let batch = 1 + hops / 8;
            for _ in 0..batch {
                self.hop(scout)?;
            }
            hops += batch;
            if scout.spent >= most || self.edge() >= goal {
                let path = self.own_path().ok()?;
                let mut words = Vec::new();
                words::squeeze(&path.words, &mut words);
                return Some(Path { words, ..path });
            }
        }
    }

    /// Leaves the machine about to take its oldest alternative. Returns `None` if the search ends
    /// first, or takes too long to make a choice point that no cut can remove.
    fn hop(&mut self, scout: &mut Scout) -> Option<()> {
        let mut fuel = HOP_FUEL;
        while self.advance(Turn { fuel, ..scout.turn }, scout) == Stop::Paused {
            if let Some(oldest) = self.oldest_sure_choice() {
                self.stack.cut_to(self.stack.level_of(oldest));
                self.status.has_failed = true;
                self.depth.set_guard(NO_GUARD);
                self.bag = Bag::default();
                self.output.take_held();
                self.status.ending = None;
                return Some(());
            }
            fuel *= 2;
            if fuel > LONG_HOP.max(scout.turn.fuel / HOP_DIVISOR) {
                return None;
            }
        }
        None
    }

    /// The oldest choice point, if nothing may cut it and its alternative does not lie beyond the
    /// fence.
    fn oldest_sure_choice(&self) -> Option<usize> {
        let choices = self.stack.open_choices();
        let oldest = *choices.first()?;
        let mut is_sure = self.depth.guard() == NO_GUARD || self.depth.guard() > self.stack.floor();
        self.for_saved_levels(&choices, |saved| is_sure &= saved > self.stack.floor());
        (is_sure && [NO_STOP, self.mark_of(oldest)].contains(&self.log.stop)).then_some(oldest)
    }
}
