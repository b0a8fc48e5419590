// Numbering of invocations in a dispatch too long for one dimension. See src/gpu/kernel.rs.

const WORKGROUP = 64u;
const GROUPS_PER_ROW = 32768u;

// The invocation's number, from its `global_invocation_id`.
fn invocation(id: vec3u) -> u32 {
    return id.y * (GROUPS_PER_ROW * WORKGROUP) + id.x;
}

// The arguments of an indirect dispatch of at least so many invocations.
fn workgroups(invocations: u32) -> vec3u {
    let groups = (invocations + WORKGROUP - 1u) / WORKGROUP;
    return vec3u(min(groups, GROUPS_PER_ROW), (groups + GROUPS_PER_ROW - 1u) / GROUPS_PER_ROW, 1u);
}
