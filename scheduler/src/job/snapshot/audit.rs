//! Whether what was read from a snapshot could have come from this job. If not, the job starts from
//! the root.

use super::segment::LoadedSegments;
use crate::events::chunk::Record;
use crate::events::found::Found;
use crate::events::run::Run;
use crate::job::band::Band;
use crate::job::state::State;
use crate::{MOST_COUNTED, Strategy, Task};

impl<T: Task> State<T> {
    /// Whether the band suits the job's settings, and holds the depths of all that was found.
    pub(super) fn could_search(&self, band: &Band, segments: &LoadedSegments<T>) -> bool {
        let window = band.window;
        let max_depth = self.settings.max_depth.unwrap_or(u64::MAX);
        let is_held = |depth| window.streams < depth && depth <= window.limit;
        let is_suited = if self.settings.strategy == Strategy::Depth || band.tallies {
            window.from == 0 && window.streams == max_depth && window.limit == max_depth
        } else {
            window.limit <= max_depth.min(MOST_COUNTED)
        };
        is_suited
            && (band.lowered_at.is_none() || window.limit < max_depth)
            && (!band.tallies || self.only_counts())
            && segments.iter().flat_map(|(found, _)| found.held()).all(|(depth, ..)| is_held(depth))
    }

    pub(super) fn could_find(&self, found: &Found<T>) -> bool {
        self.could_report(&found.stream) && found.held().all(|(_, run, _)| self.could_report(run))
    }

    fn could_report(&self, run: &Run) -> bool {
        let could_count = |answers| answers <= MOST_COUNTED && self.only_counts();
        let is_sound = |record: Record| match record {
            Record::Answer(_, payload) => {
                self.root.as_ref().is_some_and(|root| root.could_answer(payload))
            }
            Record::Counted(answers) => could_count(answers),
            Record::Output(..) | Record::Last(_) => true,
        };
        (run.counted == 0 || could_count(run.counted))
            && run.chunks.iter().all(|chunk| chunk.clone().decompressed().records().all(is_sound))
    }

    fn only_counts(&self) -> bool {
        self.settings.count && !self.settings.distinct
    }
}
