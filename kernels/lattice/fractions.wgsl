// i / n rounded down to 24 bits, for i <= n < 65,536. Equal fractions give equal bits, however they
// are written and however the device divides: the remainder, in integers, corrects the estimate.
fn fractions(i: vec2u, n: vec2u) -> vec2f {
    let per_n = 1.0 / vec2f(n);
    let estimate = vec2u(vec2f(i) * 16777216.0 * per_n);
    let remainder = bitcast<vec2i>((i << vec2u(24u)) - estimate * n);
    return vec2f(vec2i(estimate) + vec2i(floor((vec2f(remainder) + 0.5) * per_n))) * 0x1p-24;
}
