//! The rounding under which costs and capacities fit 128 bits together, as two columns of floats do not.

use super::width::{Magnitude, fits};

/// What the multiflow reductions keep free, before the factor that prices edges without a cost.
const HEADROOM_BITS: u32 = 10;
/// Down to this width only costs are rounded, since that leaves every flow exactly feasible.
const AMPLE_COST_BITS: f64 = 48.0;
/// Numbers are not rounded to less than this; the user must ask for that.
const LEAST_BITS: f64 = 30.0;

/// The places to keep of the costs and of the capacities, unless they fit as they are or no rounding will do.
/// `free` of the `edges` can carry flow at no cost.
pub(super) fn places_that_fit(mut numbers: [Magnitude; 2], free: usize, edges: usize) -> Option<[u32; 2]> {
    let leave_room =
        |numbers: &[Magnitude], factor: usize| fits(numbers, u32::MAX, HEADROOM_BITS + factor.ilog2());
    if leave_room(&numbers, if free == 0 { 1 } else { 2 + 2 * free }) {
        return None;
    }
    // Rounding may take the cost from any edge, and add to a sum.
    while !leave_room(&numbers, 2 * (2 + 2 * edges)) {
        let spare = numbers.map(|them| if them.places == 0 { 0.0 } else { them.bits(them.places - 1) });
        let wider = usize::from(spare[0] < AMPLE_COST_BITS && spare[1] > spare[0]);
        if spare[wider] < LEAST_BITS {
            return None;
        }
        numbers[wider].places -= 1;
    }
    Some(numbers.map(|them| them.places))
}
