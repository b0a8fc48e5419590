// Fills each destination voxel from the point that the cage moves to it.
//
// An invocation walks a run of voxels along x. Each voxel's solution predicts the next so well that
// one step of Newton's method usually settles it. At the start of a run, and wherever that fails,
// a tree of nearly affine pieces gives every start that could work, or shows that there is none.

#include "kernels/common/invocation.wgsl"
#include "kernels/deform/ffd/cell.wgsl"
#include "kernels/deform/ffd/job.wgsl"

// Voxels in a run.
override RUN: u32 = 1u;

// After so many loop rounds the rest of a run is left to another dispatch, and after the second
// number one voxel's search is given up. Eight lanes of these stay within lavapipe's 65,535.
const PAUSE_ROUNDS = 1500u;
const MAX_ROUNDS = 5000u;

// Newton steps from a neighbour's solution, and from a piece of the tree.
const FOLLOWING_STEPS = 5u;
const SEARCHING_STEPS = 12u;

// A box around the image of a part of the cage. Its subtree follows it.
struct Node {
    low: vec3f,
    // The nodes in the subtree, itself included: 1 for a piece.
    size: u32,
    high: vec3f,
    piece: u32,
}

struct Piece {
    // The inverse of the map's tangent at the centre: from an image to a step from the centre.
    step_from_image: mat4x3f,
    // What those steps lie between, for the whole image of the piece.
    low: vec3f,
    high: vec3f,
    center: vec3f,
    half_side: f32,
}

struct Progress {
    unfinished: atomic<u32>,
    // The voxels that each run of the dispatch has filled.
    filled: array<u32>,
}

@group(0) @binding(2) var<storage> nodes: array<Node>;
@group(0) @binding(3) var<storage> pieces: array<Piece>;
@group(0) @binding(6) var<storage, read_write> progress: Progress;

const NEVER = 1e9;

// How many steps a point takes to enter a box: 0 if it is inside.
fn steps_to_enter(point: vec3f, stride: vec3f, low: vec3f, high: vec3f) -> f32 {
    let rate = select(vec3f(1.0), vec3f(-1.0), stride < vec3f(0.0)) / max(abs(stride), vec3f(1e-18));
    let a = (low - point) * rate;
    let b = (high - point) * rate;
    let enter = max(min(a, b), vec3f(0.0));
    let leave = max(a, b);
    let first = max(enter.x, max(enter.y, enter.z));
    return select(NEVER, first, first <= min(leave.x, min(leave.y, leave.z)));
}

fn in_voxels(job: Job, step: vec3f) -> f32 {
    return length(job.source_from_cage * step);
}

// Where a search for one voxel stands.
struct Search {
    node: u32,
    // The steps along the run before which nothing that was passed over can be hit.
    clear: f32,
    found: bool,
    start: vec3f,
    cell: vec3f,
    rounds: u32,
}

// Goes on to the next piece whose image may hold `goal`.
fn next_piece(job: Job, search: ptr<function, Search>, goal: vec3f, node_count: u32) {
    let stride = job.cage_from_voxel[0];
    while !(*search).found && (*search).node < node_count && (*search).rounds < MAX_ROUNDS {
        var hit = false;
        var index = 0u;
        loop {
            let node = nodes[(*search).node];
            let steps = steps_to_enter(goal, stride, node.low - job.reach, node.high + job.reach);
            (*search).clear = min((*search).clear, select(steps, NEVER, steps == 0.0));
            (*search).node += select(node.size, 1u, steps == 0.0);
            (*search).rounds++;
            hit = steps == 0.0 && node.size == 1u;
            index = node.piece;
            continuing {
                break if hit || (*search).node >= node_count || (*search).rounds >= MAX_ROUNDS;
            }
        }
        (*search).rounds++;
        if hit {
            let piece = pieces[index];
            let m = piece.step_from_image;
            let step = m * vec4f(goal, 1.0);
            let margin = mat3x3f(abs(m[0]), abs(m[1]), abs(m[2])) * job.reach;
            let steps = steps_to_enter(step, m * vec4f(stride, 0.0), piece.low - margin, piece.high + margin);
            (*search).clear = min((*search).clear, steps);
            (*search).found = steps == 0.0;
            (*search).start = piece.center + clamp(step, vec3f(-piece.half_side), vec3f(piece.half_side));
            (*search).cell = floor(piece.center);
        }
    }
}

// The first voxel of a run. Neighbouring invocations should go through the same cells together.
fn run_start(dims: vec3u, run: u32) -> vec3u {
    let across = (dims.x + RUN - 1u) / RUN;
    let within = run % (across * dims.y);
    let place = select(vec2u(within / dims.y, within % dims.y), vec2u(within % across, within / across), RUN == 1u);
    return vec3u(place.x * RUN, place.y, run / (across * dims.y));
}

@compute @workgroup_size(WORKGROUP)
fn resample(@builtin(global_invocation_id) id: vec3u) {
    let job = stored_job;
    let run = invocation(id);
    if run >= job.run_count {
        return;
    }
    let first = run_start(job.dims, job.first_run + run);
    let end = min(first.x + RUN, job.dims.x);
    let node_count = nodes[0].size;
    let stride = job.cage_from_voxel[0];
    let row = job.cage_from_voxel * vec4f(0.0, vec2f(first.yz), 1.0);

    var x = first.x + progress.filled[run];
    var search = Search(0u, NEVER, false, vec3f(0.0), vec3f(0.0), 0u);
    // Whether the start comes from the last voxel. One from a piece stays in that piece's cell.
    var following = false;
    var tries = 0u;
    var going = x < end;
    while going {
        while going && !search.found {
            next_piece(job, &search, row + stride * f32(x), node_count);
            if !search.found {
                let clear = select(search.clear, 0.0, search.node < node_count);
                let stop = min(end, x + u32(clamp(clear, 1.0, f32(RUN))));
                search.rounds += 4u + stop - x;
                loop {
                    store_unreached(job, vec3u(x, first.yz));
                    x++;
                    continuing {
                        break if x >= stop;
                    }
                }
                search.node = 0u;
                search.clear = NEVER;
                going = x < end && search.rounds < PAUSE_ROUNDS;
            }
        }
        if !going {
            break;
        }
        let corner = search.cell;
        let address = address_of(vec3u(corner), job.cells);
        // A software adapter pays for every load, so a long run keeps its cell. On hardware those
        // 192 numbers would spill registers, and one voxel takes too few steps to repay them.
        var cell: Cell;
        if RUN > 1u {
            cell = load_cell(address);
        }
        search.rounds += 6u;
        var leaving = false;
        loop {
            let at = clamp(search.start, corner, corner + 1.0);
            // Working with the shift and not the place keeps its digits in a large cage.
            let shift = row + stride * f32(x) - at;
            var motion: Motion;
            if RUN > 1u {
                motion = motion_at(cell, at - corner);
            } else {
                motion = streamed_motion_at(address, at - corner);
            }
            let miss = motion.offset - shift;
            let inverse = inverted(motion.jacobian);
            let step = clamp(inverse * miss, vec3f(-1.0), vec3f(1.0));
            let next = at - step;
            let held = clamp(next, corner, corner + 1.0);
            let inside = all(next >= corner) && all(next <= corner + 1.0);
            // The error after a step is of the order of its square.
            let short = in_voxels(job, step) < 16.0 * job.tolerance;
            let error = in_voxels(job, miss);
            let settles = short && inside && all(abs(step) < vec3f(0.01)) && error < 100.0 * job.tolerance;
            let done = error < job.tolerance || settles;
            search.start = next;
            search.rounds++;
            tries++;
            if done {
                let last_step = select(vec3f(0.0), step, short);
                store_moved(job, vec3u(x, first.yz), shift + last_step);
                x++;
                search.start = at - last_step + clamp(inverse * stride, vec3f(-1.0), vec3f(1.0));
                search.node = 0u;
                search.clear = NEVER;
                following = true;
                tries = 0u;
                going = x < end && search.rounds < PAUSE_ROUNDS;
            }
            // A run along a join would otherwise change cells at every voxel.
            let margin = select(vec3f(0.0), 8.0 * job.reach, done);
            let beyond = any(search.start < corner - margin) || any(search.start > corner + 1.0 + margin);
            let wanted = clamp(floor(search.start), vec3f(0.0), vec3f(job.cells - 1u));
            leaving = following && beyond && any(wanted != corner);
            search.cell = wanted;
            let stuck = !done && !leaving && !inside && in_voxels(job, held - at) < job.tolerance / 4.0;
            if stuck || tries >= select(SEARCHING_STEPS, FOLLOWING_STEPS, following) {
                search.found = false;
                following = false;
                tries = 0u;
            }
            continuing {
                break if !going || leaving || !search.found;
            }
        }
    }
    progress.filled[run] = x - first.x;
    if x < end {
        atomicAdd(&progress.unfinished, 1u);
    }
}
