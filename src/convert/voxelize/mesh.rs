//! Voxelisation of a mesh into a narrow-band signed distance field (SDF).
//!
//! The mesh is first made a closed, oriented [`Shell`], so a voxel's winding number is a whole
//! number: a count of crossings along its column. Summing solid angles would need no shell, but costs
//! a tree walk at every voxel and gives the lid of a hole no distances.

use glam::{UVec3, Vec3A};
use wgpu::{TextureDimension, TextureFormat};

use super::VoxelOptions;
use super::bricks::{Block, Gather, Item};
use super::shell::Shell;
use crate::convert::{BAND, launch, scratch, scratch_bytes};
use crate::gpu::{Binding, Gpu};
use crate::mesh::bvh::closest_on;
use crate::mesh::{FaceId, Mesh};
use crate::voxel::Voxels;
use crate::{Error, Result, Watch};

/// Vertices are rounded to this many steps a voxel, which an `f32` holds exactly on any grid.
const STEPS: f64 = 4096.0;

shared_struct!(
    "kernels/convert/remove_interior.wgsl",
    struct InteriorJob {
        dims: UVec3,
        spacing: f32,
    }
);

struct Triangle {
    corners: [Vec3A; 3],
    low: Vec3A,
    high: Vec3A,
}

impl Item for Triangle {
    type Record = [[f32; 3]; 3];
    const BRICK: u32 = 4;
    const RUN: usize = 512;

    fn record(&self) -> Self::Record {
        self.corners.map(Into::into)
    }

    #[inline]
    fn reach(&self) -> [Vec3A; 2] {
        [self.low - BAND, self.high + BAND]
    }

    #[inline]
    fn may_reach(&self, center: Vec3A, half: Vec3A) -> bool {
        let gap = (self.low - center).max(center - self.high) - half;
        // A small triangle is as good as its box.
        gap.max(Vec3A::ZERO).length_squared() < BAND * BAND
            && ((self.high - self.low).max_element() < 6.0 || {
                let corners = self.corners.map(|p| p.as_dvec3());
                let nearest = closest_on(FaceId(0), corners, center.as_dvec3());
                let away = nearest.position.as_vec3a() - center;
                away.length_squared() <= BAND * away.length() + away.abs().dot(half)
            })
    }
}

/// The solid that a mesh bounds, as its signed distance: positive inside, and clamped at 3 voxels.
///
/// Faces may be wound either way. Holes and cracks are closed, parts that overlap are joined, and a
/// part that faces inwards within another is a cavity.
///
/// # Errors
/// If the mesh encloses no voxel's centre, the grid is over a limit, the device fails or the job is
/// cancelled.
#[doc(alias = "voxelize", alias = "SDF")]
pub fn mesh_to_voxels(
    gpu: &Gpu,
    mesh: &Mesh,
    options: &VoxelOptions,
    watch: Watch<'_>,
) -> Result<Voxels> {
    mesh.require_faces()?;
    let Some(bounds) = mesh.bounds().filter(|_| mesh.face_count() > 0) else {
        return Err(Error::Invalid("the mesh has no faces".into()));
    };
    let grid = options.grid(bounds)?;
    watch.report(0.0)?;
    let (origin, spacing) = (grid.origin(), grid.spacing().x);
    let shell = Shell::new(mesh, bounds)?;
    let snap = |&p| (glam::DVec3::round((p - origin) / spacing * STEPS) / STEPS).as_vec3a();
    let positions: Vec<_> = shell.positions.iter().map(snap).collect();
    let triangle = |&[a, b, c]: &[u32; 3]| {
        let [a, b, c] = [
            positions[a as usize],
            positions[b as usize],
            positions[c as usize],
        ];
        Triangle {
            corners: [a, b, c],
            low: a.min(b).min(c),
            high: a.max(b).max(c),
        }
    };

    let voxels = Voxels::zeroed(gpu, grid, 0.0);
    let blocks = Block::cover(gpu, &grid, Triangle::BRICK, 4);
    let buffers = ["nearest", "crossings"].map(|n| scratch(gpu, n, 4 * blocks[0].voxel_count()));
    let (most_winding, mut bricks) = (scratch(gpu, "most winding", 4), Vec::new());
    let share = 0.9 / blocks.len() as f64;
    for (k, mut block) in (0..).zip(blocks) {
        block.oriented = shell.patched.into();
        gpu.submit(|e| buffers.iter().for_each(|b| e.clear_buffer(b, 0, None)));
        let gather = Gather {
            gpu,
            kernel: (wgsl!("kernels/convert/triangles.wgsl"), "gather"),
            bindings: &buffers.each_ref().map(Binding::Write),
            block,
        };
        let watch = watch.part(f64::from(k) * share..f64::from(k + 1) * share);
        let triangles = shell.triangles.iter().map(triangle);
        gather.run(triangles, watch, |brick| bricks.push(brick))?;
        let bindings = [
            Binding::Read(&buffers[0]),
            Binding::Read(&buffers[1]),
            Binding::Write(&most_winding),
            Binding::Store(voxels.texture()),
        ];
        let fill = (wgsl!("kernels/convert/fill.wgsl"), "fill");
        block.finish(gpu, fill, (block.size.x * block.size.z) as usize, &bindings);
    }
    let most_winding = gpu.read::<i32>(&most_winding, 1)?[0];
    if most_winding == 0 {
        return Err(Error::Invalid(format!(
            "the mesh encloses no voxel at a resolution of {}: it is a sheet, or too thin",
            options.resolution
        )));
    }
    if most_winding > 1 || shell.may_touch {
        remove_interior(gpu, &voxels, bricks, watch.part(0.9..1.0))?;
    }
    watch.report(1.0).map(|()| voxels)
}

/// Raises the distances, in the given bricks, that were measured to faces inside the solid.
fn remove_interior(
    gpu: &Gpu,
    voxels: &Voxels,
    mut bricks: Vec<UVec3>,
    watch: Watch<'_>,
) -> Result<()> {
    bricks.sort_unstable_by_key(|brick| (brick.z, brick.y, brick.x));
    bricks.dedup();
    let job = InteriorJob {
        dims: voxels.grid().dims(),
        spacing: voxels.grid().spacing().x as f32,
    };
    let job = gpu.uniform("job", &job);
    // A dispatch cannot both load from a texture and store to it.
    let (dimension, format) = (TextureDimension::D3, TextureFormat::R32Float);
    let unused = gpu.texture("unused", dimension, UVec3::ONE, format);
    let at_once = (scratch_bytes(gpu) / 256).min(1 << 14);
    for (k, some) in bricks.chunks(at_once).enumerate() {
        let corners = Vec::from_iter(some.iter().map(|brick| brick.extend(0)));
        let corners = gpu.table("bricks", &corners);
        let depths = scratch(gpu, "depths", 256 * some.len());
        for (entry, input, output) in [
            ("measure_buried", voxels.texture(), &unused),
            ("store_buried", &unused, voxels.texture()),
        ] {
            let bindings = [
                Binding::Uniform(&job),
                Binding::Read(&corners),
                Binding::Write(&depths),
                Binding::Load(input),
                Binding::Store(output),
            ];
            launch(gpu, entry, 64 * some.len(), || {
                gpu.kernel(
                    wgsl!("kernels/convert/remove_interior.wgsl"),
                    entry,
                    &[],
                    &bindings,
                )
            });
        }
        gpu.wait()?;
        watch.report(((k + 1) * at_once) as f64 / bricks.len() as f64)?;
    }
    Ok(())
}
