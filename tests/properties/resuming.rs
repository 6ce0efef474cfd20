//! A search that is saved at every chance goes on from each checkpoint just as it would have.

use crate::{Tier, for_small_queries, seeds};
use dodona::{Checkpoint, Event, Options, Pool, Program, Query, Strategy, Tuning};
use fastrand::Rng;
use std::time::Duration;

/// How many of a run's checkpoints are resumed from, and of those of the resumed runs.
const RESUMED: [usize; 2] = [6, 1];

struct Trial<'a> {
    query: &'a Query,
    pool: &'a Pool,
    rng: Rng,
    /// The options that bear on the result.
    request: Options,
    resumptions: usize,
}

impl Trial<'_> {
    fn any_way(&mut self) -> Options {
        let rng = &mut self.rng;
        let tuning = Tuning {
            band_widths: (0..rng.usize(..3)).map(|_| rng.u64(1..7)).collect(),
            band_budget: (rng.u8(..4) == 0).then(|| rng.u64(1..200)),
            always_split: rng.u8(..4) > 0,
            fuel: [1, 1, 3, 17, 200][rng.usize(..5)],
            kept_branches: [0, 2, 64][rng.usize(..3)],
            ..Tuning::default()
        };
        let tier = Tier::any(rng, 48);
        let options = tier.set(self.request.clone().pool(self.pool).threads(rng.usize(1..=4)));
        options.tuning(tuning).collect_always(rng.u8(..4) == 0).checkpoints(Duration::ZERO)
    }

    /// The events, and each checkpoint with the number of events before it.
    fn run(&self, options: Options) -> (Vec<String>, Vec<(usize, Checkpoint)>) {
        let mut events = Vec::new();
        let mut checkpoints = Vec::new();
        for event in self.query.search(options.timeout(Duration::from_secs(60))).unwrap() {
            match event {
                Event::Checkpoint(checkpoint) => checkpoints.push((events.len(), checkpoint)),
                event => events.push(event.to_json()),
            }
        }
        (events, checkpoints)
    }

    fn check(
        &mut self,
        from: Option<Checkpoint>,
        expected: &[String],
        resumed: &[usize],
        subject: &str,
    ) {
        let options = self.any_way().resume(from);
        let (events, mut checkpoints) = self.run(options.clone());
        assert_eq!(events, expected, "{subject}\n{options:?}");
        self.rng.shuffle(&mut checkpoints);
        for (before, checkpoint) in
            checkpoints.into_iter().take(resumed.first().copied().unwrap_or(0))
        {
            let checkpoint = Checkpoint::from_bytes(&checkpoint.to_bytes()).unwrap();
            self.resumptions += 1;
            self.check(Some(checkpoint), &expected[before..], &resumed[1..], subject);
        }
    }
}

/// Returns how often it resumed.
pub fn try_query(
    query: &Query,
    max_depth: Option<u64>,
    pool: &Pool,
    rng: &mut Rng,
    subject: &str,
) -> usize {
    let try_strategy = |strategy| {
        let request = Options::default().search(strategy).max_depth(max_depth);
        let request = request.limit((rng.u8(..6) == 0).then(|| rng.u64(1..20)));
        let request = request.count(rng.u8(..5) == 0).distinct(rng.u8(..5) == 0);
        let mut trial =
            Trial { query, pool, rng: rng.fork(), request: request.clone(), resumptions: 0 };
        let (unbroken, _) = trial.run(request.pool(pool).threads(1));
        trial.check(None, &unbroken, &RESUMED, subject);
        trial.resumptions
    };
    [Strategy::Deepening, Strategy::Depth].map(try_strategy).iter().sum()
}

#[test]
fn random_programs_resume_exactly() {
    let pool = Pool::new(4).unwrap();
    let mut resumptions = 0;
    for_small_queries(20, |query, depth, rng, subject| {
        resumptions += try_query(query, Some(depth), &pool, rng, subject)
    });
    assert!(resumptions > 1000, "only {resumptions} checkpoints were tried");
}

#[test]
fn guards_of_prolog_resume_exactly() {
    let program =
        Program::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/guards.pl")).unwrap();
    let pool = Pool::new(4).unwrap();
    for mut rng in seeds(2).map(Rng::with_seed) {
        for (index, query) in program.queries().enumerate() {
            let max_depth = (rng.u8(..4) == 0).then(|| rng.u64(10..40));
            assert!(
                try_query(&query.unwrap(), max_depth, &pool, &mut rng, &format!("query {index}"))
                    > 0
            );
        }
    }
}
