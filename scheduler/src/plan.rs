//! How wide each band is, and how much work it may do before its limit is lowered.
//!
//! Bands that start from the same roots repeat each other, so each should do several times the work of the last.
//! Their limits and the logarithms of their work are points on a curve, which is extrapolated. Bands that resume
//! kept branches repeat nothing, and need only be long enough to pay for copying those.

const FIRST_WIDTH: u64 = 16;
/// The least work that is worth a band, for every two threads.
const LEAST_WORK: f64 = 32_768.0;
/// The work of a band, as a multiple of the last one's.
const GROWTH: f64 = 8.0;
/// A tree that seems to end within this multiple of the last band's work is searched to its end.
const WITHIN_REACH: f64 = 64.0;
/// A band's budget, as a multiple of the work expected of it.
const SLACK: f64 = 4.0;

/// How a band that was cut off went.
pub(crate) enum Ending {
    /// It kept its limit.
    Whole { work: u64 },
    /// Its limit was lowered, with this much work after the last time.
    Lowered { tail: u64 },
    /// It kept its limit, and all its cut-off branches, which may be more than its roots were.
    Kept { work: u64, bytes: usize, branched: bool },
}

#[derive(Clone, Copy)]
struct Point {
    depth: f64,
    log_work: f64,
}

impl Point {
    fn slope_from(self, earlier: Point) -> f64 {
        (self.log_work - earlier.log_work) / (self.depth - earlier.depth).max(1.0)
    }
}

pub(crate) struct Plan {
    pub width: u64,
    budget: f64,
    least_work: f64,
    /// The depth of the roots.
    origin: u64,
    /// The last three whole bands from them, at most.
    points: Vec<Point>,
    /// Widths grow back slowly after a band has been lowered.
    widest: f64,
    /// The current band is meant to reach the tree's end.
    leaping: bool,
    /// A leap that fails costs several bands, so after each the next waits twice as long.
    failed_leaps: u32,
    bands_until_leap: u32,
}

impl Plan {
    pub fn new(threads: usize) -> Plan {
        let least_work = LEAST_WORK * threads.div_ceil(2) as f64;
        Plan {
            width: FIRST_WIDTH,
            budget: least_work * SLACK * 2.0,
            least_work,
            origin: 0,
            points: Vec::new(),
            widest: f64::INFINITY,
            leaping: false,
            failed_leaps: 0,
            bands_until_leap: 0,
        }
    }

    pub fn budget(&self) -> u64 {
        self.budget as u64
    }

    /// Notes that bands start from the tree's root again.
    pub fn uproot(&mut self) {
        if std::mem::take(&mut self.origin) != 0 {
            self.points.clear();
        }
    }

    /// Plans the band after one that ended `width` depths wide, at `limit`.
    pub fn advance(&mut self, width: u64, limit: u64, ending: Ending) {
        let width = width as f64;
        let leapt = std::mem::take(&mut self.leaping);
        let (next_width, expected) = match ending {
            Ending::Whole { work } => self.extrapolate(limit, work.max(2) as f64),
            Ending::Lowered { tail } => {
                if leapt {
                    self.failed_leaps += 1;
                    self.bands_until_leap = 1 << self.failed_leaps.min(8);
                }
                self.widest = (width / 2.0).max(1.0);
                (self.widest, (self.budget / SLACK * 1.25).max(tail as f64))
            }
            Ending::Kept { work, bytes, branched } => {
                self.origin = limit;
                self.points.clear();
                let wanted = (self.least_work * GROWTH).max(2.0 * bytes as f64);
                let factor = (wanted / work.max(1) as f64).clamp(0.5, if branched { 1.0 } else { 4.0 });
                ((width * factor).min(self.widest), wanted.max(work as f64))
            }
        };
        self.widest *= 4.0;
        self.width = (next_width.round() as u64).max(1);
        self.budget = expected.max(2.0 * self.least_work) * SLACK;
    }

    /// The next width after a whole band, and the work expected of it.
    fn extrapolate(&mut self, limit: u64, work: f64) -> (f64, f64) {
        let last = Point { depth: limit as f64, log_work: work.ln() };
        let before = self.points.last().copied().unwrap_or(Point { depth: self.origin as f64, log_work: 0.0 });
        if self.points.len() == 3 {
            self.points.remove(0);
        }
        self.points.push(last);
        self.bands_until_leap = self.bands_until_leap.saturating_sub(1);

        let span = (limit - self.origin).max(1) as f64;
        if let Some(rest) = self.work_to_end().filter(|&rest| rest <= WITHIN_REACH && self.bands_until_leap == 0)
            && self.widest >= span
        {
            self.leaping = true;
            return (2.0 * span, work * rest.max(GROWTH) * 2.0);
        }
        let slope = last.slope_from(before).max(f64::MIN_POSITIVE);
        let growth = GROWTH.max(2.0 * self.least_work / work);
        let width = (growth.ln() / slope).min(span * (GROWTH - 1.0)).min(self.widest).max(1.0);
        (width, work * (slope * width).exp().max(1.0 + width / span))
    }

    /// If growth is slowing, the multiple of the last band's work at which it would stop.
    fn work_to_end(&self) -> Option<f64> {
        let [first, second, third] = self.points[..] else { return None };
        let slope = third.slope_from(second);
        let slowing = (second.slope_from(first) - slope) / ((third.depth - first.depth) / 2.0);
        let slope_now = (slope - slowing * (third.depth - second.depth) / 2.0).max(0.0);
        (slowing > 0.0).then(|| (slope_now * slope_now / (2.0 * slowing)).exp())
    }
}
