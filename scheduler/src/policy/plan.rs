//! How wide each band is, and how much work it may do before its limit is lowered.
//!
//! Bands that start from the same roots repeat each other, so each should do several times the work
//! of the last. A band's *span* is its limit less the depth of its roots. Spans and work are points
//! on a curve, whose *degree* is its slope on a log-log plot. The degree tells trees apart:
//!
//! ```text
//! span             16       32       64      degrees   the next band
//! exponential     1e3      1e6     1e12      10, 20    adds the depths that multiply the work by 6
//! cubic           1e5      8e5    6.4e6       3,  3    multiplies the span by the cube root of 6
//! finite          1e4      1e6      1e7     6.6, 3.3   leaps: it triples the span
//! ```
//!
//! The degree starts to fall when a finite tree has some tenth of its work within the limit.
//! A *leap* then tries to pass the tree's end, since a band that stops just short of it is repeated
//! almost whole.
//!
//! Bands that resume kept branches repeat nothing, and need only be long enough to pay for copying
//! those branches.

const FIRST_WIDTH: u64 = 16;
/// The least work that is worth a band, for every two threads.
const LEAST_WORK: f64 = 32_768.0;
/// The work of a band, as a multiple of the last one's.
const GROWTH: f64 = 6.0;
/// A degree that climbs by this factor from band to band is taken for exponential growth.
const CLIMBING: f64 = 1.15;
/// A leap has this multiple of the last band's span.
const LEAP_SPAN: f64 = 3.0;
/// A leap is expected to do this multiple of the last band's work.
const LEAP_WORK: f64 = 24.0;
/// While its limit has refused nothing, the leap may well reach the end, and it may overrun its
/// budget by this factor.
const LEAP_TRUST: u64 = 8;
/// The work of a band that resumes branches, as a multiple of the least.
const RESUMED_WORK: f64 = 8.0;
/// The bytes of kept branches whose copying one step pays for.
const BYTES_PER_STEP: f64 = 2.0;
/// A band's budget is this multiple of the new work that is expected of it, plus `REPEATED_SLACK`
/// times the work that it repeats.
const NEW_SLACK: f64 = 4.0;
const REPEATED_SLACK: f64 = 1.25;
/// A band that passes its budget has its width halved. It is halved again after each further
/// overrun of its budget for new work divided by this.
const OVERRUN_PART: f64 = 8.0;

/// The steps after which a band's limit is lowered, and after how many more it is lowered again.
#[derive(Clone, Copy)]
pub(crate) struct StepBudget {
    pub steps: u64,
    pub again: u64,
}

impl StepBudget {
    pub fn of(steps: u64) -> StepBudget {
        StepBudget { steps, again: (steps as f64 / OVERRUN_PART) as u64 }
    }
}

/// How a band that was cut off went.
pub(crate) enum BandOutcome {
    /// Its limit was never lowered.
    Whole { work: u64 },
    /// Its limit was lowered, and `tail` of its steps came after the last lowering.
    Lowered { work: u64, tail: u64 },
    /// Its limit was never lowered, and all its cut-off branches were kept, in `bytes`. `branched`
    /// says that there are more of them than it had roots.
    Kept { work: u64, bytes: usize, branched: bool },
}

/// A whole band, with the curve's degree between it and the one before, if that started from the
/// same roots.
#[derive(Clone, Copy)]
struct Point {
    span: f64,
    work: f64,
    degree: Option<f64>,
}

/// The work that a band from the current roots is expected to do, by its limit.
#[derive(Clone, Copy, Default)]
struct Forecast {
    /// A limit, and the work that is known to lie within it.
    depth: u64,
    work: f64,
    /// How much the logarithm of the work grows with each further depth.
    slope: f64,
    /// The least that the work itself grows with each further depth.
    rate: f64,
}

impl Forecast {
    /// The work expected with a limit that is `further` depths beyond `depth`.
    fn at(self, further: f64) -> f64 {
        (self.work * (self.slope * further).exp()).max(self.work + self.rate * further)
    }
}

pub(crate) struct Plan {
    /// The number of depths in the next band.
    pub width: u64,
    /// The work expected of the band.
    pub expected: f64,
    least_work: f64,
    /// The depth of the roots.
    origin: u64,
    /// The last band from those roots whose limit was not lowered.
    last: Option<Point>,
    forecast: Forecast,
    /// A cap on the width, so that widths grow back slowly after a band has been lowered.
    widest: f64,
    /// The current band is meant to reach the tree's end.
    leaping: bool,
    /// A leap that fails costs several bands, so after each the next waits twice as long.
    failed_leaps: u32,
    bands_until_leap: u32,
}

impl Plan {
    pub fn new(threads: usize) -> Plan {
        Plan {
            width: FIRST_WIDTH,
            expected: 0.0,
            least_work: LEAST_WORK * threads.div_ceil(2) as f64,
            origin: 0,
            last: None,
            forecast: Forecast::default(),
            widest: f64::INFINITY,
            leaping: false,
            failed_leaps: 0,
            bands_until_leap: 0,
        }
    }

    pub fn budget(&self) -> StepBudget {
        let repeated = self.forecast.work;
        let steps = repeated * REPEATED_SLACK
            + (self.expected - repeated).max(2.0 * self.least_work) * NEW_SLACK;
        StepBudget { steps: steps as u64, again: ((steps - repeated) / OVERRUN_PART) as u64 }
    }

    /// The band's budget of steps for as long as it meets no cut-off, if that is greater.
    pub fn trusted_steps(&self) -> Option<u64> {
        self.leaping.then(|| self.budget().steps.saturating_mul(LEAP_TRUST))
    }

    /// Notes that bands start from the tree's root again, which will repeat up to `work` steps.
    pub fn restart_from_root(&mut self, work: u64) {
        if self.origin != 0 {
            self.origin = 0;
            self.last = None;
            self.forecast.work += work as f64;
            self.expected += work as f64;
        }
    }

    /// Plans the band after one that ended `width` depths wide, at `limit`.
    pub fn advance(&mut self, width: u64, limit: u64, ending: BandOutcome) {
        let width = width as f64;
        let leapt = std::mem::take(&mut self.leaping);
        let (next_width, expected) = match ending {
            BandOutcome::Whole { work } => self.extrapolate(limit, work.max(2) as f64),
            // The end was further than it seemed. The next band is large enough to make up for what
            // that cost.
            BandOutcome::Lowered { work, .. } if leapt => {
                self.bands_until_leap = 1 << self.failed_leaps.min(8);
                self.failed_leaps += 1;
                let span = (limit - self.origin) as f64;
                self.last = None;
                (span / 2.0, work as f64 * GROWTH)
            }
            BandOutcome::Lowered { tail, .. } => {
                self.widest = (width / 2.0).max(1.0);
                let forecast = self.forecast.at((limit - self.forecast.depth) as f64 + self.widest);
                self.forecast.work = self.forecast.work.max(tail as f64);
                (self.widest, forecast.min(self.expected).max(2.0 * tail as f64))
            }
            BandOutcome::Kept { work, bytes, branched } => {
                let work = work.max(1) as f64;
                let span = (limit - self.origin).max(1) as f64;
                self.forecast = Forecast { depth: limit, rate: work / span, ..Forecast::default() };
                self.origin = limit;
                self.last = None;
                let wanted = (self.least_work * RESUMED_WORK).max(bytes as f64 / BYTES_PER_STEP);
                let factor = (wanted / work).clamp(0.5, if branched { 1.0 } else { 4.0 });
                let next_width = (span * factor).min(self.widest);
                (next_width, self.forecast.at(next_width))
            }
        };
        self.widest *= 4.0;
        self.width = (next_width.round() as u64).max(1);
        self.expected = expected;
    }

    /// The next width after a whole band, and the work expected of it.
    fn extrapolate(&mut self, limit: u64, work: f64) -> (f64, f64) {
        let span = (limit - self.origin).max(1) as f64;
        let before = self.last.filter(|before| before.span < span);
        let earlier_span = before.map_or(0.0, |before| before.span);
        let earlier_work = before.map_or(1.0, |before| before.work);
        let log_growth = (work / earlier_work).ln().max(f64::MIN_POSITIVE);
        let degree = before.map(|before| log_growth / (span / before.span).ln());
        self.last = Some(Point { span, work, degree });
        self.forecast = Forecast {
            depth: limit,
            work,
            slope: log_growth / (span - earlier_span),
            rate: work / span,
        };
        self.bands_until_leap = self.bands_until_leap.saturating_sub(1);

        let growth = GROWTH.max(2.0 * self.least_work / work);
        let trend = degree.zip(before.and_then(|before| before.degree));
        let (width, expected) = match trend.filter(|&(now, earlier)| now <= earlier * CLIMBING) {
            // The degree is steady or falling, so the work is taken to be a power of the span.
            Some((now, earlier)) => {
                let factor = growth.powf(now.max(1.0).recip());
                self.leaping = now < earlier && factor < LEAP_SPAN && self.bands_until_leap == 0;
                if self.leaping {
                    (span * (LEAP_SPAN - 1.0), work * LEAP_WORK)
                } else {
                    (span * (factor - 1.0), work * growth)
                }
            }
            // The work is taken to be exponential in the depth.
            None => (growth.ln() / self.forecast.slope, f64::INFINITY),
        };
        let width = width.min(span * (GROWTH - 1.0)).min(self.widest).max(1.0);
        (width, self.forecast.at(width).min(expected))
    }
}
