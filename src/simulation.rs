//! Runs a query's real tree through the real scheduler in virtual time, to see how it would do on more cores.

use crate::encoding::{Encoder, Form};
use crate::task::{self, Setup};
use crate::{Diagnostic, Engine, Error, Query, Strategy};
use dodona_scheduler::{Costs, Settings, Simulation, simulate};

/// The memory of the simulated machine.
const MEMORY: usize = 8 << 30;

impl Query {
    /// Counts the answers on `workers` simulated threads. For the project's own benchmarks.
    #[doc(hidden)]
    pub fn simulate(&self, strategy: Strategy, workers: usize, costs: Costs) -> Result<Simulation, Error> {
        let setup = Setup {
            deepening: strategy == Strategy::Deepening,
            has_max_depth: false,
            confined: false,
            memory: MEMORY,
            encoder: Encoder::new(Form::Text, self.vocabulary.clone()),
            collect_always: false,
            engine: Engine::Auto,
            keeps_paths: false,
        };
        let root = task::root(self.program.checked(), &self.checked, self.vocabulary.symbols.clone(), setup)
            .map_err(|fault| Error::Refused(vec![Diagnostic::new(fault, &self.sources)]))?;
        let settings =
            Settings { strategy, count: true, quiet: root.is_quiet(), memory: Some(MEMORY), ..Settings::default() };
        Ok(simulate(root, settings, workers, costs))
    }
}
