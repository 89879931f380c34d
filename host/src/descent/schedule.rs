//! Which side to try next, so that most iterations solve one local problem instead of two.

use lconvex_sdk::Side;

/// On a well-oriented graph the filter of a point in a filter lies inside it, so an exact step leaves
/// nothing to gain on its side: the sides alternate. On a directed path it is the other way round: all
/// steps up can be taken before all steps down.
pub(super) struct Schedule {
    alternate: bool,
    preferred: Side,
    exhausted: [bool; 2],
    has_turned: bool,
}

impl Schedule {
    pub fn new(well_oriented: bool) -> Self {
        Self { alternate: well_oriented, preferred: Side::Filter, exhausted: [false; 2], has_turned: false }
    }

    pub fn promising_side(&self) -> Option<Side> {
        [self.preferred, self.preferred.opposite()].into_iter().find(|&side| !self.exhausted[side as usize])
    }

    pub fn found_nothing(&mut self, side: Side) {
        self.exhausted[side as usize] = true;
    }

    pub fn moved(&mut self, side: Side, repeats: i128, nearly_all: bool) {
        self.exhausted[side as usize] = self.alternate && repeats == 1;
        self.preferred = side;
        if !self.alternate && nearly_all && !std::mem::replace(&mut self.has_turned, true) {
            // Where only differences count, moving the rest the other way is the same step and less work.
            self.preferred = side.opposite();
        }
        if self.alternate {
            self.exhausted[side.opposite() as usize] = false;
            // An odd number of steps changes the colour of what moved.
            if repeats % 2 == 1 {
                self.preferred = side.opposite();
            }
        }
    }
}
