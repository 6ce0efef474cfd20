//! Runs a query's real tree through the real scheduler in virtual time, to see how it would do on
//! more cores.

use super::encoding::Form;
use super::plan;
use crate::{Error, Options, Query, Strategy};
use dodona_scheduler::{Costs, Settings, Simulation, simulate};

/// The memory of the simulated machine.
const MEMORY: usize = 8 << 30;

impl Query {
    /// Counts the answers on `workers` simulated threads. For the project's own benchmarks.
    #[doc(hidden)]
    pub fn simulate(
        &self,
        strategy: Strategy,
        workers: usize,
        costs: Costs,
    ) -> Result<Simulation, Error> {
        let root =
            plan::compile(self, Form::Text, &Options::default().search(strategy), MEMORY, false)?;
        let settings = Settings {
            strategy,
            count: true,
            quiet: root.is_quiet(),
            memory: Some(MEMORY),
            ..Settings::default()
        };
        Ok(simulate(root, settings, workers, costs))
    }
}
