//! Random programs through the whole solver, against a plain reference.
//!
//! `DODONA_SCALE=10` runs ten times the cases, and `DODONA_SEED=7` other ones.

mod agreement;
mod explaining;
mod generate;
mod known;
mod outcome;
mod partition;
mod reference;
mod resuming;
mod sharding;
mod shrink;
mod sizes;

use fastrand::Rng;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// A seed for each of `count` cases, or as many as the environment asks for.
fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let mut rng = Rng::with_seed(setting("DODONA_SEED", 0));
    (0..count * setting("DODONA_SCALE", 1)).map(move |_| rng.u64(..))
}
