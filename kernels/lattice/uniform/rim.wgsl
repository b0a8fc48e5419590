// The vertices along one side of a tile, whichever tile wrote them.
struct Rim {
    corner: u32,
    // The vertex after the corner, and the step from there on.
    second: u32,
    stride: i32,
}

fn rim_vertex(rim: Rim, i: u32) -> u32 {
    return select(rim.second + (i - 1u) * u32(rim.stride), rim.corner, i == 0u);
}
