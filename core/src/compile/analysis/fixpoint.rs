//! The worklist that every analysis of functions iterates with.

/// For each function, those whose rules call it.
pub type Callers = Vec<Vec<usize>>;

/// Updates every function, and again the callers of each that has changed, until none does.
pub fn settle(callers: &Callers, mut update: impl FnMut(usize) -> bool) {
    let mut queue: std::collections::VecDeque<usize> = (0..callers.len()).collect();
    let mut queued = vec![true; callers.len()];
    while let Some(function) = queue.pop_front() {
        queued[function] = false;
        if update(function) {
            queue.extend(callers[function].iter().filter(|&&caller| !std::mem::replace(&mut queued[caller], true)));
        }
    }
}
