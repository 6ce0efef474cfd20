//! The bounded search behind a tree: one walk, or under deepening one for each band, while those
//! can be finished.

use crate::insight::{abridged, counted};
use crate::limits::memory;
use crate::run::encoding::Form;
use crate::run::plan;
use crate::run::task::Ending;
use crate::{Budget, Engine, Error, Options, Query, Strategy};
use dodona_worker::{Branch, Image, Outcome, Scene, Stop, Survey};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The most work of one walk, and the work after which no further band is begun.
const WORK: u64 = 500_000;
const WORK_OF_BANDS: u64 = 4 * WORK;
/// A walk has one part of the memory. The others are for the band before it, and for folding.
const MEMORY_PARTS: usize = 3;
/// The limit of the first band. Each later one's is twice the last.
const FIRST_LIMIT: u64 = 4;

/// A band that was searched whole.
#[derive(Clone, Debug)]
pub struct Band {
    pub from: u64,
    pub to: u64,
    pub steps: u64,
    /// Those that no earlier band has.
    pub answers: u64,
}

/// The tree that is shown.
pub struct Walk {
    pub branches: Vec<Branch>,
    pub bands: Vec<Band>,
    pub extent: String,
    limit: u64,
}

pub struct Walker {
    image: Arc<Image>,
    is_deepening: bool,
    max_depth: u64,
    answers_wanted: u64,
    started: Instant,
    timeout: Duration,
}

impl Walker {
    pub fn new(query: &Query, options: &Options) -> Result<Walker, Error> {
        let started = Instant::now();
        let memory = options.memory.unwrap_or_else(|| memory::available() / 2);
        let share = memory / MEMORY_PARTS;
        let plain = Options { engine: Engine::Interpreter, profile: false, ..options.clone() };
        let root = Budget::new(options.timeout, memory)
            .run(|| plan::compile(query, Form::Packed, &plain, share, false))?;
        Ok(Walker {
            image: root.image(),
            is_deepening: plan::strategy(query, options) == Strategy::Deepening,
            max_depth: options.max_depth.unwrap_or(u64::MAX),
            answers_wanted: options.limit.unwrap_or(u64::MAX),
            started,
            timeout: options.timeout.unwrap_or(Duration::MAX),
        })
    }

    pub fn walk(&self) -> Walk {
        // The last band that was searched to its end.
        let mut whole: Option<Walk> = None;
        let mut work = 0;
        let mut limit =
            if self.is_deepening { FIRST_LIMIT.min(self.max_depth) } else { self.max_depth };
        loop {
            let mut survey = Survey::new(self.image.clone(), limit);
            let stopped = self.run(&mut survey);
            let answers = survey.answers();
            let ending = survey.ending().map(ending_text);
            work += survey.work();
            let branches = survey.into_branches();
            let mut bands = whole.as_ref().map(|walk| walk.bands.clone()).unwrap_or_default();
            if let Some(reason) = stopped {
                return match whole {
                    Some(walk) => Walk {
                        extent: format!("The band to depth {limit} was given up: {reason}."),
                        ..walk
                    },
                    None => Walk {
                        branches,
                        bands,
                        extent: format!("The search was stopped: {reason}."),
                        limit,
                    },
                };
            }
            if self.is_deepening {
                let from = bands.last().map_or(0, |band| band.to + 1);
                let earlier = bands.iter().map(|band| band.answers);
                let steps = branches.iter().map(|branch| branch.steps).sum();
                let answers = answers - earlier.sum::<u64>();
                bands.push(Band { from, to: limit, steps, answers });
            }
            let is_cut_off = branches.iter().any(|branch| branch.outcome == Outcome::CutOff);
            let extent = match ending {
                Some(ending) => format!("The search ends here: {ending}."),
                None if !is_cut_off => "This is the whole tree.".into(),
                None if limit == self.max_depth => {
                    format!("This is the tree down to the limit of depth {limit}.")
                }
                None if answers >= self.answers_wanted => {
                    "The last band has the answers that were asked for.".into()
                }
                None if work >= WORK_OF_BANDS => "The tree goes on below the last band.".into(),
                None => {
                    whole = Some(Walk { branches, bands, extent: String::new(), limit });
                    limit = limit.saturating_mul(2).min(self.max_depth);
                    continue;
                }
            };
            return Walk { branches, bands, extent, limit };
        }
    }

    /// Walks to the end, or says why not. Half of the time is left for [`look`](Self::look).
    fn run(&self, survey: &mut Survey) -> Option<String> {
        loop {
            return Some(match survey.advance() {
                Stop::Exhausted => return None,
                Stop::NeedsMemory(_) => "memory ran out".into(),
                _ if !self.is_deepening && survey.answers() >= self.answers_wanted => {
                    format!("it has {}", counted(survey.answers(), "answer"))
                }
                _ if survey.work() >= WORK => "it takes more work than a picture is given".into(),
                _ if self.started.elapsed() >= self.timeout / 2 => "time ran out".into(),
                _ => match survey.ending().filter(|_| !self.is_deepening) {
                    Some(ending) => ending_text(ending),
                    None => continue,
                },
            });
        }
    }

    /// Walks again, to see the goals and values at the ends of the runs that will be shown. The
    /// last scenes may be missing if time runs out.
    pub fn look(
        &self,
        walk: &Walk,
        runs: impl DoubleEndedIterator<Item = (usize, usize)>,
    ) -> Vec<Scene> {
        let mut survey = Survey::new(self.image.clone(), walk.limit);
        survey.look_at(runs.map(|(first, last)| (walk.branches[first], walk.branches[last])));
        while !survey.has_seen_all()
            && survey.advance() == Stop::Paused
            && survey.work() < 2 * WORK
            && self.started.elapsed() < self.timeout
        {}
        survey.into_scenes()
    }
}

fn ending_text(ending: &Ending) -> String {
    match ending {
        Ending::Error(error) => abridged(&error.message, 120),
        Ending::Halt(status) => format!("the program halts with status {status}"),
    }
}
