//! The rounding under which costs and capacities fit 128 bits together, as two columns of floats do not.

use super::width::{Magnitude, fits};

/// A vertex of the star also names its ray, which leaves this many bits fewer for a height.
const RAY_BITS: u32 = 17;
/// Down to this width only costs are rounded, since that leaves every flow exactly feasible.
const AMPLE_COST_BITS: f64 = 48.0;
/// Numbers are not rounded to less than this; the user must ask for that.
const LEAST_BITS: f64 = 30.0;

/// A path is read off the heights that it passes, so an edge of no cost is given the cost 1, and the other
/// costs are multiplied by this factor.
///
/// A half-integral multiflow that is not cheapest can be improved by half a unit of cost without adding more
/// than 1 to any edge: within such bounds on the loads, the problem is still half-integral. So no saving on
/// the free edges outweighs a true one, whatever the capacities.
pub(crate) fn free_edge_factor(free: usize) -> Option<i128> {
    (free > 0).then_some(2 + 2 * free as i128)
}

/// The bits that a multiflow needs beyond its numbers, if so many edges are free. Heights double the costs,
/// terminals are drawn to points beyond them, halves are written as fifths, and ties are broken by a factor.
pub(crate) fn multiflow_headroom(free: usize) -> u32 {
    10 + free_edge_factor(free).map_or(0, i128::ilog2)
}

/// The places to keep of the costs and of the capacities, unless they fit as they are or no rounding will do.
/// `free` of the `edges` can carry flow at no cost.
pub(super) fn places_that_fit(mut numbers: [Magnitude; 2], free: usize, edges: usize) -> Option<[u32; 2]> {
    let heights_fit = |costs: Magnitude, headroom: u32| fits(&[costs], u32::MAX, headroom + RAY_BITS);
    let all_fit = |numbers: &[Magnitude], headroom: u32| {
        fits(numbers, u32::MAX, headroom) && heights_fit(numbers[0], headroom)
    };
    if all_fit(&numbers, multiflow_headroom(free)) {
        return None;
    }
    // Rounding may take the cost from any edge, and add to a sum.
    let headroom = multiflow_headroom(edges) + 1;
    while !all_fit(&numbers, headroom) {
        let spare = numbers.map(|them| if them.places == 0 { 0.0 } else { them.bits(them.places - 1) });
        let wider = usize::from(
            spare[0] < AMPLE_COST_BITS && spare[1] > spare[0] && heights_fit(numbers[0], headroom),
        );
        if spare[wider] < LEAST_BITS {
            return None;
        }
        numbers[wider].places -= 1;
    }
    Some(numbers.map(|them| them.places))
}
