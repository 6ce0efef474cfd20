//! Random programs through the whole solver, against a plain reference.
//!
//! `DODONA_SCALE=10` runs ten times the cases, and `DODONA_SEED=7` other ones. `DODONA_NATIVE=1`
//! takes native code wherever an engine is drawn at random.

mod agreement;
mod explaining;
mod generate;
mod guards;
mod indexing;
mod known;
mod outcome;
mod partition;
mod reference;
mod resuming;
mod sharding;
mod shrink;
mod sizes;

use dodona::{Dialect, Engine, Options, Program, Query};
use fastrand::Rng;
use generate::Generator;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// A seed for each of `count` cases, or as many as the environment asks for.
fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let mut rng = Rng::with_seed(setting("DODONA_SEED", 0));
    (0..count * setting("DODONA_SCALE", 1)).map(move |_| rng.u64(..))
}

/// What runs a search.
#[derive(Clone, Copy, Debug, Default)]
enum Tier {
    #[default]
    Auto,
    Interpreter,
    /// Native code with every case.
    Native,
    /// Native code with just the cases of a short profile, as a long search gets it.
    CompiledAfter(u32),
}

impl Tier {
    /// Native code once in so many times, as compiling takes far longer than these searches do.
    fn any(rng: &mut Rng, times: u64) -> Tier {
        match rng.u64(..).is_multiple_of(setting("DODONA_NATIVE", times)) {
            false => Tier::Interpreter,
            true if rng.u8(..3) == 0 => Tier::Native,
            true => Tier::CompiledAfter(rng.u32(1..60)),
        }
    }

    fn set(self, options: Options) -> Options {
        match self {
            Tier::Auto => options.engine(Engine::Auto),
            Tier::Interpreter => options.engine(Engine::Interpreter),
            Tier::Native => options.engine(Engine::Native),
            Tier::CompiledAfter(instructions) => {
                options.engine(Engine::Auto).compile_after(instructions)
            }
        }
    }
}

/// Visits a few queries of so many random programs, each with a depth within which its tree is
/// small, and its text.
fn for_small_queries(programs: u64, mut visit: impl FnMut(&Query, u64, &mut Rng, &str)) {
    for mut rng in seeds(programs).map(Rng::with_seed) {
        let (mut generator, text) = Generator::new(rng.fork());
        let checked = reference::check(&text).unwrap();
        let program = Program::from_text(&*text, Dialect::Dod).unwrap();
        for query in (0..6).map(|_| generator.query()) {
            let is_small =
                |&depth: &u64| reference::explore(&checked, &query, Some(depth), 2000).is_ok();
            if let Some(depth) = [14, 9, 6, 3].into_iter().find(is_small) {
                visit(
                    &program.query(&query).unwrap(),
                    depth,
                    &mut rng,
                    &format!("{text}?- {query}."),
                );
            }
        }
    }
}
