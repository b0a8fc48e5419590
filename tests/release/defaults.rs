//! The released defaults of the library's options.

use marume::camera::CameraOptions;
use marume::convert::{BallOptions, CombineOptions, MeshOptions, VoxelOptions};
use marume::io::{ReadOptions, cad, mrl, page};
use marume::lattice::{AdaptiveOptions, Scheme};
use marume::mesh::{Material, distance};
use marume::metaball::CastOptions;
use marume::render::Background;
use marume::smooth::{Filter, Hold, Weights};
use marume::stroke::{CutOptions, FeatureOptions};
use marume::voxel::{ViewOptions, ffd};
use marume::{fit, smooth};

macro_rules! defaults {
    ($($options:ty { $($field:ident: $value:expr),* })*) => {$($(
        let name = stringify!($options.$field);
        assert_eq!(<$options>::default().$field, $value, "{name}");
    )*)*};
}

#[test]
fn options_keep_their_released_defaults() {
    assert_eq!(Scheme::default(), Scheme::Lattice);
    defaults! {
        AdaptiveOptions { pixel_error: 0.5, triangle_budget: 1 << 20, textured: false }
        AdaptiveOptions { cull_frustum: true, cull_back_faces: false }
        BallOptions { tolerance: 0.1, most_balls: 1000, strict_tolerance: None, spheres: false }
        CameraOptions { eye: None, target: None, up: None, fov: 40.0, size: [1024, 768] }
        CastOptions { antialias: true, shadows: true, section: None, contours: None }
        CombineOptions { resolution: None }
        CutOptions { through: false, cap: false }
        FeatureOptions { radius_px: 12.0 }
        Filter { lambda: 0.33, mu: 1.0 / (0.1 - 1.0 / 0.33), iterations: 20 }
        Material { roughness: 0.5, metallic: 0.0 }
        MeshOptions { largest: false, least_voxels: 0.0 }
        ReadOptions { weld_seams: true, close_cracks: false }
        ViewOptions { translucent: false, dense: None, skip_empty: true }
        VoxelOptions { resolution: 256, bounds: None }
        cad::Options { tolerance: 0.01 }
        distance::Options { samples: 100_000 }
        ffd::VolumeOptions { keep_grid: false, sampling: None, background: None }
        fit::Options { quads: true, crease_angle: Some(40.0), feature_weight: 16.0 }
        fit::Options { lock_features: false }
        mrl::Options { bits: 16, lossless: false, keep_order: false }
        page::Options { title: "", background: Background::Studio, lattice: false }
        page::Options { clip: 0, bits: 16, separate: false }
        smooth::Options { weights: Weights::Uniform, boundary: Hold::Fixed, line_hold: Hold::Fixed }
    }
}
