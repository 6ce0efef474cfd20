//! Cutting what is left of a machine's work into parts, each [fenced](super::fence) by the path of
//! the next.
//!
//! The machine *hops* along the right edge of its tree: it runs, reporting nothing, until it has an
//! alternative that nothing can cut, and goes straight to that. A part is about as long, in forks
//! along that edge, as the way that the search has lately come there.

use super::NO_STOP;
use super::replay::Path;
use super::words::{self, Parting};
use crate::search::bag::Bag;
use crate::search::depth::NO_GUARD;
use crate::{Ending, EventSink, Stop, Turn};
use crate::{Machine, Terms};
use dodona_core::code::Cell;

/// The fuel of the first try at a hop, and what a try costs beyond its steps.
const HOP_FUEL: u64 = 4;
const HOP_COST: u64 = 16;
/// The search for places to cut is given up at a try that would need this part of all the fuel, or
/// this much if more.
const HOP_DIVISOR: u64 = 64;
const LONG_HOP: u64 = 1024;

/// Drops all events, and counts the fuel that is spent.
struct Scout {
    turn: Turn,
    spent: u64,
}

impl EventSink for Scout {
    fn answer(&mut self, _: u64, _: Terms<'_>, _: &[Cell]) -> Option<Stop> {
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
    /// Paths that together stand for its work, from left to right, or none if it cannot be divided.
    /// There are at most `cuts` more than one. All but the last go `scale` times as far as the
    /// search has come from the path `since`.
    pub fn divide(mut self, since: &[u8], cuts: usize, scale: f64, turn: Turn) -> Vec<Vec<u8>> {
        let (Ok(first), false) = (self.own_path(), self.log.is_replaying()) else {
            return Vec::new();
        };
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

    /// The ordinal of its oldest alternative, or else of its place.
    fn edge(&self) -> u64 {
        let oldest = self.stack.open_choices().first().copied();
        self.log.ordinal(oldest.map_or(self.log.mark, |choice| self.mark_of(choice)))
    }

    /// The forks to there from the first alternative that its path takes and an earlier path does
    /// not.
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

    /// Hops at least once, and on over so many forks if the fuel lasts. Returns the path of the
    /// last hop.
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

    /// Leaves the machine about to take its oldest alternative, unless it ends first or is long in
    /// coming to one.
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
            fuel = Some(2 * fuel)
                .filter(|&fuel| fuel <= LONG_HOP.max(scout.turn.fuel / HOP_DIVISOR))?;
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
