// Bézier functions of degree six, and the first root of one by Bézier clipping.

struct Sextic {
    head: vec4f,
    tail: vec3f,
}

// The part from zero to `t`, backwards. Twice gives any part, forwards.
fn cut_and_reverse(curve: Sextic, t: f32) -> Sextic {
    let head1 = curve.head + t * (vec4f(curve.head.yzw, curve.tail.x) - curve.head);
    let tail1 = curve.tail.xy + t * (curve.tail.yz - curve.tail.xy);
    let head2 = head1 + t * (vec4f(head1.yzw, tail1.x) - head1);
    let tail2 = tail1.x + t * (tail1.y - tail1.x);
    let row3 = head2 + t * (vec4f(head2.yzw, tail2) - head2);
    let row4 = row3.xyz + t * (row3.yzw - row3.xyz);
    let row5 = row4.xy + t * (row4.yz - row4.xy);
    return Sextic(vec4f(row5.x + t * (row5.y - row5.x), row5.x, row4.x, row3.x), vec3f(head2.x, head1.x, curve.head.x));
}

fn greatest(a: vec3f, b: vec3f) -> f32 {
    let both = max(a, b);
    return max(both.x, max(both.y, both.z));
}

struct Root {
    // The function is negative before this, which is 1 or more if it has no root.
    at: f32,
    // Whether the root is within the tolerance of `at`.
    found: bool,
    // False if the adapter cut the search short.
    complete: bool,
}

fn first_root(curve: Sextic, tolerance: f32) -> Root {
    // One over the distances from an end to the other control points.
    const NEARER = vec3f(6.0, 3.0, 2.0);
    const FARTHER = vec3f(1.5, 1.2, 1.0);
    var low = 0.0;
    var high = 1.0;
    var part = curve;
    var found = false;
    var rounds = 0u;
    loop {
        let width = high - low;
        let start = part.head.x;
        let end = part.tail.z;
        // The steepest sides of the convex hull at its two ends.
        let rise = greatest((part.head.yzw - start) * NEARER, (part.tail - start) * FARTHER);
        let fall = greatest((end - vec3f(part.tail.yx, part.head.w)) * NEARER, (end - part.head.zyx) * FARTHER);
        if start >= 0.0 {
            found = true;
        } else if greatest(part.head.yzw, part.tail) < 0.0 {
            low = high;
            high = min(high + 2.0 * width + tolerance, 1.0);
        } else {
            let enters = min(-start / rise, 1.0);
            let leaves = max(select(1.0, 1.0 - end / fall, end > 0.0), enters);
            // A clip that gains little may have two roots in it: take the first half.
            let kept = (leaves - enters) * select(1.0, 0.5, leaves - enters > 0.7);
            low += enters * width;
            high = min(low + kept * width, 1.0);
            found = select(width, (leaves - enters) * width, end > 0.0) <= tolerance;
        }
        part = cut_and_reverse(cut_and_reverse(curve, high), 1.0 - low / max(high, 1e-30));
        continuing {
            rounds++;
            break if found || low >= 1.0 || rounds == 32u;
        }
    }
    return Root(low, found, found || low >= 1.0 || rounds == 32u);
}
