// What keeps a dispatch short however many balls overlap, since a driver resets the device after
// about two seconds. A step is one ball tried against one ray or beam.
//
// An invocation has a number of steps, and all in a submission share an allowance. Once that is
// spent, those that have yet to begin get none. Unfinished work goes on in a later round, in the
// same pipeline, so the picture does not depend on where it stopped.

#include "kernels/raycast/job.wgsl"

// No single pass over a list can be longer.
const MAX_STEPS = 131072;
// The unit of the allowance: `STEPS_PER_UNIT` of src/metaball/caster.rs.
const STEPS_PER_UNIT = 64;

var<private> steps_left: i32;

// Whether there are any steps to be had.
fn take_steps() -> bool {
    steps_left = MAX_STEPS;
    return atomicLoad(&queue.spent) < job.allowance;
}

// Counts so many steps, and says whether they were the last.
fn spend(steps: i32) -> bool {
    steps_left -= steps;
    return steps_left <= 0;
}

fn pay_for_steps() {
    let units = (MAX_STEPS - steps_left + STEPS_PER_UNIT / 2) / STEPS_PER_UNIT;
    if units > 0 {
        atomicAdd(&queue.spent, u32(units));
    }
}
