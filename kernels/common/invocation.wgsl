// Numbering of invocations in a dispatch too long for one dimension. See src/gpu/kernel.rs.

const WORKGROUP = 64u;
const GROUPS_PER_ROW = 32768u;

// The invocation's number, from its `global_invocation_id`.
fn invocation(id: vec3u) -> u32 {
    return id.y * (GROUPS_PER_ROW * WORKGROUP) + id.x;
}
