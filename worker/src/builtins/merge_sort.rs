//! A stable sort for an order that may not be transitive, as that of cyclic terms is not. The
//! standard library's sort may panic on such an order.

use std::cmp::Ordering;

/// It takes a buffer of half the size.
pub(super) fn merge_sort<T: Copy>(items: &mut [T], mut order: impl FnMut(&T, &T) -> Ordering) {
    let mut buffer = Vec::with_capacity(items.len() / 2);
    sort(items, &mut buffer, &mut order);
}

fn sort<T: Copy>(items: &mut [T], buffer: &mut Vec<T>, order: &mut impl FnMut(&T, &T) -> Ordering) {
    if items.len() < 2 {
        return;
    }
    let middle = items.len() / 2;
    sort(&mut items[..middle], buffer, order);
    sort(&mut items[middle..], buffer, order);
    buffer.clear();
    buffer.extend_from_slice(&items[..middle]);
    let mut left = 0;
    let mut right = middle;
    while left < middle {
        let next = left + right - middle;
        if right < items.len() && order(&buffer[left], &items[right]).is_gt() {
            items[next] = items[right];
            right += 1;
        } else {
            items[next] = buffer[left];
            left += 1;
        }
    }
}
