//! A job that is a shard: some neighbouring stretches of another job's band, searched for a while.
//!
//! It delivers nothing and begins no band. Its result is the stretches as they are when it stops:
//! what was found, and the paths that are open. Now and then it *probes*: it waits for its running
//! slices, and decides whether to stop.
//!
//! Following a path repeats the work on the way to it. So a shard runs several times as long as it
//! took to get past its first path, and one that was given a single path never stops with just that
//! path and no events. Whatever the budget, a search therefore gets on, and a long deterministic
//! stretch is run once.

use super::snapshot::{Stretch, put_found, put_path};
use super::{Band, State};
use crate::brief::{Account, Brief, Outcome};
use crate::errand::{Order, Report};
use crate::found::Found;
use crate::node::{Body, Id};
use crate::outlet::Outlet;
use crate::run::Run;
use crate::{Division, Hindrance, Status, Task, snapshot_interval};
use std::io;
use std::time::Duration;

/// Probes come this often in a budget, or in the time so far if that is less often.
const PROBES_PER_BUDGET: u32 = 8;
const PROBES_PER_AGE: u32 = 64;
/// A shard runs for this multiple of the time that it takes to get past its first path, or the
/// lesser if workers wait.
const REPAYMENT: u32 = 8;
const HUNGRY_REPAYMENT: u32 = 3;
/// Until then it may hold this multiple of its room.
const EXTRA_ROOM: usize = 8;
/// Splitting for the sake of more paths is given up when this many tasks more than threads have
/// none.
const MOST_COVERED: usize = 8;
/// Looking ahead for places to cut may take this multiple of a thread's steps, and so many more.
const SCOUTING_TIMES: u64 = 2;
const SCOUTING_STEPS: u64 = 2048;
/// Nothing is called a hindrance before so many slices, as a busy machine may take long over a few.
const PATIENT_SLICES: u64 = 8;
/// A portion is at most this multiple of what the shard did.
const MOST_SCALE: f64 = 64.0;

pub(super) struct Shard {
    brief: Brief,
    /// The band and the stretches that it was given.
    work: Vec<u8>,
    /// Their number of paths, the first with its bound, and the last.
    given: usize,
    first: Option<(u64, Vec<u8>)>,
    last: Vec<u8>,
    /// The streaming events that have reached the front, and how many are answers.
    run: Run,
    answers: u64,
    began: Duration,
    /// For how long the first path was seen not to have moved.
    arrival: Duration,
    /// The guard that the leftmost path was in at the last probe.
    guard: Option<u64>,
    /// Whether the last probe that asked for more paths found a guard, which one probe alone may
    /// miss.
    was_guarded: Option<bool>,
    /// The time, and the bytes of events, at which the next probe is due.
    probe_at: Duration,
    probe_bytes: usize,
}

impl<T: Task> State<T> {
    /// Makes a new job a shard. If the bytes are none, the job ends.
    pub fn begin_shard(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.saving.tell_cohorts_apart();
        let begun =
            Brief::read(&mut bytes).and_then(|brief| self.open_shard(brief, bytes.to_vec(), false));
        begun.inspect_err(|_| self.end(Status::Cancelled))
    }

    fn open_shard(&mut self, brief: Brief, work: Vec<u8>, solo: bool) -> io::Result<()> {
        let bytes = &mut &work[..];
        let band = Band::read(bytes)?;
        let stretches = self.read_stretches(bytes)?;
        self.line.clear();
        self.band = band;
        self.band.solo = solo;
        self.settings.limit = brief.wanted;
        self.outlet = Outlet::new(&self.settings);
        self.plant(stretches);
        let paths: Vec<_> =
            self.survey().into_iter().flatten().filter_map(|stretch| stretch.open).collect();
        self.shard = Some(Box::new(Shard {
            brief,
            work,
            given: paths.len(),
            first: paths.first().map(|open| (open.bound, open.path.clone())),
            last: paths.last().map(|open| open.path.clone()).unwrap_or_default(),
            run: Run::default(),
            answers: 0,
            began: self.clock,
            arrival: Duration::ZERO,
            guard: None,
            was_guarded: None,
            probe_at: brief.budget / PROBES_PER_BUDGET,
            probe_bytes: brief.room,
        }));
        self.flush();
        Ok(())
    }

    /// Keeps what has reached the front, and stops if that was all or if nothing after it can
    /// matter.
    pub(super) fn keep_for_driver(&mut self, run: Run) {
        let Some(shard) = &mut self.shard else { return };
        shard.answers += run.answers();
        let is_closed = run.chunks.iter().any(|chunk| chunk.has_last())
            || shard.brief.wanted.is_some_and(|wanted| shard.answers >= wanted);
        shard.run.append(run);
        if is_closed || self.line.front().is_none() {
            self.end_shard(Outcome::Stopped, &[]);
        }
    }

    /// The leftmost task has too little memory: tries once more without splits, or stops.
    pub(super) fn relieve_shard(&mut self, front: Id) {
        let Some(shard) = &self.shard else { return };
        let brief = shard.brief;
        let work = shard.work.clone();
        if self.band.solo
            || self.line[front].needs > self.budgets.total
            || self.open_shard(brief, work, true).is_err()
        {
            self.end_shard(Outcome::Memory, &[]);
        }
    }

    pub(super) fn probe_if_due(&mut self) {
        let Some(shard) = self.shard.as_ref().filter(|_| self.status.is_none()) else { return };
        let age = self.clock - shard.began;
        let found = self.line.meter().found;
        let bytes = shard.run.bytes() + found.stream + found.held;
        self.saving.waiting |= age >= shard.probe_at || bytes >= shard.probe_bytes;
        if !self.saving.waiting || self.running > 0 {
            return;
        }
        self.saving.waiting = false;
        let is_overfull = shard.run.bytes() > self.budgets.total / 2;
        let path_bytes = match self.survey() {
            Some(stretches) => self.probe(stretches, age, bytes),
            None if is_overfull => return self.end_shard(Outcome::Memory, &[]),
            None => 0,
        };
        if let Some(shard) = &mut self.shard {
            let wait = (shard.brief.budget / PROBES_PER_BUDGET)
                .max(shard.unless_eager(age / PROBES_PER_AGE));
            shard.probe_at = age.saturating_add(snapshot_interval(wait, path_bytes));
            shard.probe_bytes = shard.probe_bytes.max(bytes + bytes / 4);
        }
    }

    /// Stops if that is due and gains something. Returns the size of the paths, for the cost of a
    /// probe.
    fn probe(&mut self, mut stretches: Vec<Stretch>, age: Duration, bytes: usize) -> usize {
        let paths = |stretches: &[Stretch]| {
            stretches.iter().filter(|stretch| stretch.open.is_some()).count()
        };
        let path_bytes =
            stretches.iter().flat_map(|stretch| &stretch.open).map(|open| open.path.len()).sum();
        let Some(shard) = &mut self.shard else { return 0 };
        let Some((front, open)) =
            stretches.iter().find_map(|stretch| Some((stretch.id, stretch.open.as_ref()?)))
        else {
            return 0;
        };
        shard.first.take_if(|(bound, path)| (*bound, &*path) != (open.bound, &open.path));
        if shard.first.is_some() {
            shard.arrival = shard.unless_eager(age);
        }
        let covers = |next: Id| self.line[next].cohort.number == self.line[front].cohort.number;
        let is_guarded = std::mem::replace(&mut shard.guard, open.guard)
            .is_some_and(|guard| Some(guard) == open.guard)
            || self.line[front].place.next.is_some_and(covers);

        let brief = shard.brief;
        let given = shard.given;
        // A first path that stays where it is may still have alternatives to give.
        let is_repaid =
            |times| shard.first.is_some() && open.guard.is_none() || age >= shard.arrival * times;
        let is_due = age >= brief.budget
            && is_repaid(if brief.hungry { HUNGRY_REPAYMENT } else { REPAYMENT });
        let is_full = bytes
            >= brief.room.saturating_mul(if is_repaid(HUNGRY_REPAYMENT) { 1 } else { EXTRA_ROOM });
        let is_impatient = brief.patience.is_some_and(|patience| age >= patience)
            && self.stats.steps / PATIENT_SLICES >= self.settings.tuning.fuel;
        let has_held = self.line.all_found().next().is_some_and(|settled| settled.load().held > 0);
        let has_news = !shard.run.is_empty() || is_full && has_held;
        if !is_due && !is_full && !is_impatient {
            return path_bytes;
        }
        let was_guarded = shard.was_guarded.replace(is_guarded);

        if paths(&stretches) <= given {
            self.split_each(&stretches);
            let Some(after) = self.survey() else { return path_bytes };
            stretches = after;
        }
        let is_spread = paths(&stretches) > 1;
        let gains = is_spread || given > 1 || has_news;
        let loses_little = !is_guarded || age >= brief.guarded_budget || is_spread && brief.hungry;
        if let Some(was_guarded) = was_guarded.filter(|_| is_impatient && !is_spread) {
            let hindrance =
                if is_guarded || was_guarded { Hindrance::Guard } else { Hindrance::Branch };
            self.end_shard(Outcome::Hindered(hindrance), &stretches);
        } else if gains && (is_full || is_due && loses_little) {
            self.end_shard(Outcome::Stopped, &stretches);
        }
        path_bytes
    }

    /// Takes the oldest alternative from each task that has a path of its own.
    fn split_each(&mut self, stretches: &[Stretch]) {
        if self.band.solo || self.line.ids().count() > stretches.len() + self.threads + MOST_COVERED
        {
            return;
        }
        for id in
            stretches.iter().filter(|stretch| stretch.open.is_some()).map(|stretch| stretch.id)
        {
            if self.line[id].appetite.paused
                && self.has_room_for_gift(id)
                && let Some(body) = self.line[id].body.take()
                && let (Report::Split { giver, gift }, effort) =
                    (Order::Split { body, most: 1 }).carry_out(&self.span)
            {
                self.stats.bytes_copied += effort.bytes_copied as u64;
                self.take_split(id, giver, gift);
            }
        }
    }

    /// Gives the result: what has reached the front, and then these stretches.
    fn end_shard(&mut self, outcome: Outcome, stretches: &[Stretch]) {
        let Some(mut shard) = self.shard.take() else { return };
        let mut result = Vec::new();
        let mut streamed = Found::<T>::default();
        let lasted = self.clock - shard.began;
        Account { outcome, lasted, stats: self.stats }.save(&mut result);
        self.band.save(&mut result);
        if self.line.meter().found.held > self.settings.tuning.buffer && !self.settings.distinct {
            self.line.edit_all_found(Found::squeeze);
        }
        streamed.stream = std::mem::take(&mut shard.run);
        put_found(&streamed, &mut result);
        self.line.all_found().take(1).for_each(|settled| put_found(settled, &mut result));
        for stretch in stretches {
            put_found(&self.line[stretch.id].place.found, &mut result);
            if let Some(open) = &stretch.open {
                let portions = self.portions(stretch.id, &shard, lasted);
                let whole = portions.is_empty().then_some(&open.path);
                portions
                    .iter()
                    .chain(whole)
                    .for_each(|path| put_path(open.bound, path, &mut result));
            }
        }
        self.outlet.add_snapshot(Some(result), false);
        self.end(Status::Exhausted);
    }

    /// Paths that stand for the rightmost task, which is used up, each with about a portion of its
    /// work.
    fn portions(&mut self, id: Id, shard: &Shard, lasted: Duration) -> Vec<Vec<u8>> {
        let brief = shard.brief;
        let node = &self.line[id];
        if brief.cuts == 0 || node.place.next.is_some() || node.prunable || node.needs > 0 {
            return Vec::new();
        }
        let (Some(allowance), Some(Body::Task(task))) =
            (self.allowance(id), self.line[id].body.take())
        else {
            return Vec::new();
        };
        let wanted = brief.portion.max(shard.arrival * REPAYMENT);
        let worked = lasted - shard.arrival;
        task.divide(&Division {
            since: &shard.last,
            cuts: brief.cuts,
            scale: (wanted.as_secs_f64() / worked.as_secs_f64().max(f64::MIN_POSITIVE))
                .clamp(1.0, MOST_SCALE),
            fuel: (self.stats.steps / self.threads as u64)
                .saturating_mul(SCOUTING_TIMES)
                .saturating_add(SCOUTING_STEPS),
            limit: self.band.window.limit,
            allowance,
        })
    }
}

impl Shard {
    /// A shard without a budget heeds no time.
    fn unless_eager(&self, time: Duration) -> Duration {
        if self.brief.budget.is_zero() { Duration::ZERO } else { time }
    }
}
