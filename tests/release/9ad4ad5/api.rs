// Made by scripts/pin_release.py. It need only compile.
fn check_0(a: marume::gpu::Gpu) { if let marume::gpu::Gpu { .. } = a { } }
// marume::gpu::Gpu::read is generic: see tests/release/generic.rs
fn check_2(a0: &marume::gpu::GpuOptions) { let _: marume::Result<marume::gpu::Gpu> = marume::gpu::Gpu::new(a0); }
fn check_3(a0: &marume::wgpu::Instance, a1: std::option::Option<&marume::wgpu::Surface>, a2: &marume::gpu::GpuOptions) { let _: marume::Result<(marume::gpu::Gpu,marume::wgpu::Adapter,)> = marume::gpu::Gpu::open(a0, a1, a2); }
fn check_4(a0: &marume::wgpu::Device, a1: &marume::wgpu::Queue) { let _: marume::gpu::Gpu = marume::gpu::Gpu::from_device(a0, a1); }
fn check_5(a0: &marume::gpu::Gpu, a1: u32) { let _: marume::gpu::Gpu = marume::gpu::Gpu::with_work_per_invocation(a0, a1); }
fn check_6(a0: &marume::gpu::Gpu, a1: &[marume::gpu::Tuning]) { let _: marume::gpu::Gpu = marume::gpu::Gpu::tuned(a0, a1); }
fn check_7(a0: &marume::gpu::Gpu, a1: marume::gpu::Family) { let _: u32 = marume::gpu::Gpu::work_per_invocation(a0, a1); }
fn check_8(a0: &marume::gpu::Gpu) { let _: &marume::wgpu::Device = marume::gpu::Gpu::device(a0); }
fn check_9(a0: &marume::gpu::Gpu) { let _: &marume::wgpu::Queue = marume::gpu::Gpu::queue(a0); }
// marume::gpu::Gpu::submit is generic: see tests/release/generic.rs
fn check_11(a0: &marume::gpu::Gpu) { let _: marume::Result<()> = marume::gpu::Gpu::wait(a0); }
// marume::gpu::Gpu::profile is generic: see tests/release/generic.rs
fn check_13() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Gpu>(); }
fn check_14(a: marume::gpu::GpuOptions) { if let marume::gpu::GpuOptions { adapter: f0, tunings: f1, .. } = a { let f0: std::option::Option<std::string::String> = f0; let f1: std::vec::Vec<marume::gpu::Tuning> = f1; } }
fn check_15() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::GpuOptions>(); }
fn check_16(a: marume::gpu::Draw) { if let marume::gpu::Draw { vertices: f0, instances: f1, paint: f2, indices: f3, indirect: f4, .. } = a { let f0: marume::wgpu::Buffer = f0; let f1: marume::wgpu::Buffer = f1; let f2: std::option::Option<marume::wgpu::Buffer> = f2; let f3: marume::wgpu::Buffer = f3; let f4: marume::wgpu::Buffer = f4; } }
fn check_17(a0: &marume::gpu::Draw, a1: &mut marume::wgpu::RenderPass) { let _: () = marume::gpu::Draw::record(a0, a1); }
fn check_18() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Draw>(); }
fn check_19(a: marume::gpu::Instance) { if let marume::gpu::Instance { rows: f0, .. } = a { let f0: [[f32; 4]; 3] = f0; let _ = marume::gpu::Instance { rows: f0 }; } }
fn check_20() { let _: marume::gpu::Instance = marume::gpu::Instance::IDENTITY; }
fn check_21() { let _: marume::wgpu::VertexBufferLayout = marume::gpu::Instance::LAYOUT; }
fn check_22() { fn has<T: bytemuck::Pod + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Instance>(); }
fn check_23(a: marume::gpu::Lines) { if let marume::gpu::Lines { vertices: f0, indices: f1, count: f2, .. } = a { let f0: marume::wgpu::Buffer = f0; let f1: marume::wgpu::Buffer = f1; let f2: u32 = f2; } }
fn check_24(a0: &marume::gpu::Gpu, a1: &[[marume::glam::Vec3; 2]]) { let _: std::vec::Vec<marume::gpu::Lines> = marume::gpu::Lines::upload(a0, a1); }
fn check_25() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Lines>(); }
fn check_26(a: marume::gpu::Paint) { if let marume::gpu::Paint { uv: f0, color: f1, material: f2, .. } = a { let f0: marume::glam::Vec2 = f0; let f1: [u8; 4] = f1; let f2: u32 = f2; let _ = marume::gpu::Paint { uv: f0, color: f1, material: f2 }; } }
fn check_27() { let _: marume::wgpu::VertexBufferLayout = marume::gpu::Paint::LAYOUT; }
fn check_28() { fn has<T: bytemuck::Pod + std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Paint>(); }
fn check_29(a: marume::gpu::Vertex) { if let marume::gpu::Vertex { position: f0, normal: f1, .. } = a { let f0: marume::glam::Vec3 = f0; let f1: marume::glam::Vec3 = f1; let _ = marume::gpu::Vertex { position: f0, normal: f1 }; } }
fn check_30() { let _: marume::wgpu::VertexBufferLayout = marume::gpu::Vertex::LAYOUT; }
fn check_31() { fn has<T: bytemuck::Pod + std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Vertex>(); }
fn check_32(a: marume::gpu::KernelTime) { if let marume::gpu::KernelTime { name: f0, dispatches: f1, seconds: f2, .. } = a { let f0: std::string::String = f0; let f1: u32 = f1; let f2: std::option::Option<f64> = f2; } }
fn check_33() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::KernelTime>(); }
fn check_34(a: marume::gpu::Family) { if let marume::gpu::Family::Uniform { .. } = a { let _ = marume::gpu::Family::Uniform {  }; } }
fn check_35(a: marume::gpu::Family) { if let marume::gpu::Family::Adaptive { .. } = a { let _ = marume::gpu::Family::Adaptive {  }; } }
fn check_36(a: marume::gpu::Family) { if let marume::gpu::Family::Ffd { .. } = a { let _ = marume::gpu::Family::Ffd {  }; } }
fn check_37(a: marume::gpu::Family) { if let marume::gpu::Family::Voxelize { .. } = a { let _ = marume::gpu::Family::Voxelize {  }; } }
fn check_38() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::hash::Hash + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Family>(); }
fn check_39(a: marume::gpu::Tuning) { if let marume::gpu::Tuning { adapter: f0, backend: f1, family: f2, outputs: f3, .. } = a { let f0: std::string::String = f0; let f1: marume::wgpu::Backend = f1; let f2: marume::gpu::Family = f2; let f3: u32 = f3; } }
fn check_40(a0: &str, a1: marume::wgpu::Backend, a2: marume::gpu::Family, a3: u32) { let _: marume::gpu::Tuning = marume::gpu::Tuning::new(a0, a1, a2, a3); }
fn check_41() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::gpu::Tuning>(); }
fn check_42(a: marume::camera::Camera) { if let marume::camera::Camera { .. } = a { } }
fn check_43(a0: marume::glam::DVec3, a1: marume::glam::DVec3, a2: marume::glam::DVec3, a3: f64, a4: [u32; 2]) { let _: marume::Result<marume::camera::Camera> = marume::camera::Camera::new(a0, a1, a2, a3, a4); }
fn check_44(a0: &[marume::glam::DVec3], a1: &marume::camera::CameraOptions) { let _: marume::Result<marume::camera::Camera> = marume::camera::Camera::framing(a0, a1); }
fn check_45(a0: &marume::camera::Camera) { let _: marume::glam::DVec3 = marume::camera::Camera::eye(a0); }
fn check_46(a0: &marume::camera::Camera) { let _: marume::glam::DVec3 = marume::camera::Camera::target(a0); }
fn check_47(a0: &marume::camera::Camera) { let _: marume::glam::DVec3 = marume::camera::Camera::up(a0); }
fn check_48(a0: &marume::camera::Camera) { let _: f64 = marume::camera::Camera::fov(a0); }
fn check_49(a0: &marume::camera::Camera) { let _: [u32; 2] = marume::camera::Camera::size(a0); }
fn check_50(a0: &marume::camera::Camera, a1: marume::glam::DVec2) { let _: marume::glam::DVec3 = marume::camera::Camera::ray(a0, a1); }
fn check_51(a0: &marume::camera::Camera, a1: marume::glam::DVec3) { let _: std::option::Option<marume::glam::DVec2> = marume::camera::Camera::project(a0, a1); }
fn check_52(a0: &marume::camera::Camera, a1: marume::glam::DVec3) { let _: marume::glam::Mat4 = marume::camera::Camera::clip_from(a0, a1); }
fn check_53(a0: &mut marume::camera::Camera, a1: [u32; 2]) { let _: () = marume::camera::Camera::resize(a0, a1); }
fn check_54(a0: &mut marume::camera::Camera, a1: f64, a2: f64) { let _: () = marume::camera::Camera::orbit(a0, a1, a2); }
fn check_55(a0: &mut marume::camera::Camera, a1: marume::glam::DVec2) { let _: () = marume::camera::Camera::pan(a0, a1); }
fn check_56(a0: &mut marume::camera::Camera, a1: f64) { let _: () = marume::camera::Camera::zoom(a0, a1); }
fn check_57() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::camera::Camera>(); }
fn check_58(a: marume::camera::CameraOptions) { if let marume::camera::CameraOptions { eye: f0, target: f1, up: f2, fov: f3, size: f4, .. } = a { let f0: std::option::Option<marume::glam::DVec3> = f0; let f1: std::option::Option<marume::glam::DVec3> = f1; let f2: std::option::Option<marume::glam::DVec3> = f2; let f3: f64 = f3; let f4: [u32; 2] = f4; } }
fn check_59() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::camera::CameraOptions>(); }
fn check_60(a0: marume::mesh::Bounds) { let _: [marume::glam::DVec3; 8] = marume::camera::corners(a0); }
fn check_61(a: marume::convert::Boolean) { if let marume::convert::Boolean::Union { .. } = a { let _ = marume::convert::Boolean::Union {  }; } }
fn check_62(a: marume::convert::Boolean) { if let marume::convert::Boolean::Difference { .. } = a { let _ = marume::convert::Boolean::Difference {  }; } }
fn check_63(a: marume::convert::Boolean) { if let marume::convert::Boolean::Intersection { .. } = a { let _ = marume::convert::Boolean::Intersection {  }; } }
fn check_64() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::Boolean>(); }
fn check_65(a: marume::convert::CombineOptions) { if let marume::convert::CombineOptions { resolution: f0, .. } = a { let f0: std::option::Option<u32> = f0; } }
fn check_66() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::CombineOptions>(); }
fn check_67(a0: &marume::gpu::Gpu, a1: [&marume::voxel::Voxels; 2], a2: marume::convert::Boolean, a3: &marume::convert::CombineOptions, a4: marume::Watch) { let _: marume::Result<marume::voxel::Voxels> = marume::convert::combine(a0, a1, a2, a3, a4); }
fn check_68(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: u32, a3: marume::Watch) { let _: marume::Result<marume::voxel::Voxels> = marume::convert::resample(a0, a1, a2, a3); }
fn check_69(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: marume::Watch) { let _: marume::Result<marume::voxel::Voxels> = marume::convert::distance_transform(a0, a1, a2); }
fn check_70(a: marume::convert::BallFit) { if let marume::convert::BallFit { model: f0, max: f1, strict_max: f2, within_tolerance: f3, .. } = a { let f0: marume::metaball::Metaballs = f0; let f1: f64 = f1; let f2: std::option::Option<f64> = f2; let f3: bool = f3; } }
fn check_71() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::BallFit>(); }
fn check_72(a: marume::convert::BallOptions) { if let marume::convert::BallOptions { tolerance: f0, most_balls: f1, skeleton: f2, strict: f3, strict_tolerance: f4, spheres: f5, .. } = a { let f0: f64 = f0; let f1: usize = f1; let f2: std::vec::Vec<std::vec::Vec<marume::glam::DVec3>> = f2; let f3: std::vec::Vec<marume::convert::Region> = f3; let f4: std::option::Option<f64> = f4; let f5: bool = f5; } }
fn check_73() { let _: usize = marume::convert::BallOptions::MOST_BALLS; }
fn check_74() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::BallOptions>(); }
fn check_75(a: marume::convert::Region) { if let marume::convert::Region::Sphere { center: f0, radius: f1, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: f64 = f1; let _ = marume::convert::Region::Sphere { center: f0, radius: f1 }; } }
fn check_76(a: marume::convert::Region) { if let marume::convert::Region::Outline { 0: f0, .. } = a { let f0: marume::stroke::Stroke = f0; let _ = marume::convert::Region::Outline { 0: f0 }; } }
fn check_77() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::Region>(); }
fn check_78(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: &marume::convert::BallOptions, a3: marume::Watch) { let _: marume::Result<marume::convert::BallFit> = marume::convert::voxels_to_balls(a0, a1, a2, a3); }
fn check_79(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: &marume::convert::BallOptions, a3: &mut (dyn std::ops::FnMut(&[marume::metaball::Ball]) -> ()), a4: marume::Watch) { let _: marume::Result<marume::convert::BallFit> = marume::convert::voxels_to_balls_stepwise(a0, a1, a2, a3, a4); }
fn check_80(a: marume::convert::Isosurface) { if let marume::convert::Isosurface { .. } = a { } }
fn check_81(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: marume::Watch) { let _: marume::Result<marume::convert::Isosurface> = marume::convert::Isosurface::new(a0, a1, a2); }
fn check_82(a0: &marume::convert::Isosurface) { let _: usize = marume::convert::Isosurface::triangle_count(a0); }
fn check_83(a0: &marume::convert::Isosurface) { let _: marume::Result<marume::mesh::Mesh> = marume::convert::Isosurface::read_mesh(a0); }
fn check_84() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::Isosurface>(); }
fn check_85(a: marume::convert::MeshOptions) { if let marume::convert::MeshOptions { largest: f0, least_voxels: f1, .. } = a { let f0: bool = f0; let f1: f64 = f1; } }
fn check_86() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::MeshOptions>(); }
fn check_87(a0: &marume::gpu::Gpu, a1: &marume::voxel::Voxels, a2: &marume::convert::MeshOptions, a3: marume::Watch) { let _: marume::Result<marume::mesh::Mesh> = marume::convert::voxels_to_mesh(a0, a1, a2, a3); }
fn check_88(a0: &marume::voxel::Volume, a1: &marume::mesh::Mesh) { let _: std::option::Option<marume::mesh::distance::Distances> = marume::convert::deviation(a0, a1); }
fn check_89(a0: &marume::voxel::Volume, a1: marume::glam::DVec3, a2: marume::glam::DVec3) { let _: std::option::Option<marume::glam::DVec3> = marume::convert::mid_depth(a0, a1, a2); }
fn check_90(a: marume::convert::VoxelOptions) { if let marume::convert::VoxelOptions { resolution: f0, bounds: f1, .. } = a { let f0: u32 = f0; let f1: std::option::Option<marume::mesh::Bounds> = f1; } }
fn check_91() { let _: std::ops::RangeInclusive<u32> = marume::convert::VoxelOptions::RESOLUTIONS; }
fn check_92() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::convert::VoxelOptions>(); }
fn check_93(a0: &marume::gpu::Gpu, a1: &marume::metaball::Metaballs, a2: &marume::convert::VoxelOptions, a3: marume::Watch) { let _: marume::Result<marume::voxel::Voxels> = marume::convert::balls_to_voxels(a0, a1, a2, a3); }
fn check_94(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh, a2: &marume::convert::VoxelOptions, a3: marume::Watch) { let _: marume::Result<marume::voxel::Voxels> = marume::convert::mesh_to_voxels(a0, a1, a2, a3); }
fn check_95(a0: &marume::gpu::Gpu, a1: &marume::lattice::Lattice) { let _: marume::Result<marume::mesh::Mesh> = marume::fit::surface_mesh(a0, a1); }
fn check_96(a: marume::fit::Goal) { if let marume::fit::Goal::Vertices { 0: f0, .. } = a { let f0: usize = f0; let _ = marume::fit::Goal::Vertices { 0: f0 }; } }
fn check_97(a: marume::fit::Goal) { if let marume::fit::Goal::Tolerance { 0: f0, .. } = a { let f0: f64 = f0; let _ = marume::fit::Goal::Tolerance { 0: f0 }; } }
fn check_98() { let _: std::ops::RangeInclusive<usize> = marume::fit::Goal::VERTICES; }
fn check_99() { let _: std::ops::RangeInclusive<f64> = marume::fit::Goal::TOLERANCES; }
fn check_100() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::fit::Goal>(); }
fn check_101(a: marume::fit::Features) { if let marume::fit::Features { edges: f0, faces: f1, .. } = a { let f0: std::vec::Vec<[marume::mesh::VertexId; 2]> = f0; let f1: std::vec::Vec<marume::mesh::FaceId> = f1; } }
fn check_102(a0: &marume::mesh::edit::EditMesh) { let _: marume::fit::Features = marume::fit::Features::of(a0); }
fn check_103(a0: &marume::fit::Features, a1: &marume::mesh::Mesh) { let _: marume::Result<marume::mesh::edit::EditMesh> = marume::fit::Features::on(a0, a1); }
fn check_104() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::fit::Features>(); }
fn check_105(a: marume::fit::Options) { if let marume::fit::Options { quads: f0, crease_angle: f1, features: f2, feature_weight: f3, lock_features: f4, .. } = a { let f0: bool = f0; let f1: std::option::Option<f64> = f1; let f2: marume::fit::Features = f2; let f3: f64 = f3; let f4: bool = f4; } }
fn check_106() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::fit::Options>(); }
fn check_107(a: marume::fit::Progress) { if let marume::fit::Progress { vertices: f0, done: f1, .. } = a { let f0: usize = f0; let f1: f64 = f1; } }
fn check_108() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::fit::Progress>(); }
fn check_109(a: marume::fit::Fitted) { if let marume::fit::Fitted { lattice: f0, feature_edges: f1, mean_estimate: f2, folded_faces: f3, repairs: f4, .. } = a { let f0: marume::lattice::Lattice = f0; let f1: std::vec::Vec<[marume::mesh::VertexId; 2]> = f1; let f2: f64 = f2; let f3: usize = f3; let f4: std::vec::Vec<marume::mesh::repair::Repair> = f4; } }
fn check_110() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::fit::Fitted>(); }
fn check_111(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh, a2: marume::fit::Goal, a3: &marume::fit::Options, a4: &(dyn std::ops::Fn(marume::fit::Progress) -> ())) { let _: marume::Result<marume::fit::Fitted> = marume::fit::fit(a0, a1, a2, a3, a4); }
fn check_112(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh, a2: marume::fit::Goal, a3: &marume::fit::Options, a4: marume::Watch) { let _: marume::Result<marume::fit::Fitted> = marume::fit::fit_watched(a0, a1, a2, a3, a4); }
fn check_113(a: marume::io::balls::Balls) { if let marume::io::balls::Balls { model: f0, warnings: f1, .. } = a { let f0: marume::metaball::Metaballs = f0; let f1: std::vec::Vec<std::string::String> = f1; } }
fn check_114() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::balls::Balls>(); }
fn check_115(a0: impl std::convert::AsRef<std::path::Path>) { let _: bool = marume::io::balls::holds_balls(a0); }
fn check_116(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::balls::Balls> = marume::io::balls::read(a0); }
fn check_117(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<()> = marume::io::balls::check_output(a0); }
fn check_118(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::metaball::Metaballs) { let _: marume::Result<()> = marume::io::balls::write(a0, a1); }
fn check_119(a: marume::io::cad::Format) { if let marume::io::cad::Format::Step { .. } = a { let _ = marume::io::cad::Format::Step {  }; } }
fn check_120(a: marume::io::cad::Format) { if let marume::io::cad::Format::Iges { .. } = a { let _ = marume::io::cad::Format::Iges {  }; } }
fn check_121(a0: impl std::convert::AsRef<std::path::Path>) { let _: std::option::Option<marume::io::cad::Format> = marume::io::cad::Format::of_path(a0); }
fn check_122() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::io::cad::Format>(); }
fn check_123(a: marume::io::cad::Options) { if let marume::io::cad::Options { tolerance: f0, .. } = a { let f0: f64 = f0; } }
fn check_124() { let _: std::ops::RangeInclusive<f64> = marume::io::cad::Options::TOLERANCES; }
fn check_125() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::cad::Options>(); }
fn check_126(a: marume::io::cad::Summary) { if let marume::io::cad::Summary { vertices: f0, edges: f1, faces: f2, solids: f3, open_shells: f4, deviation: f5, warnings: f6, .. } = a { let f0: usize = f0; let f1: usize = f1; let f2: usize = f2; let f3: usize = f3; let f4: usize = f4; let f5: f64 = f5; let f6: std::vec::Vec<std::string::String> = f6; } }
fn check_127() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::cad::Summary>(); }
fn check_128(a0: impl std::convert::AsRef<std::path::Path>, a1: marume::io::cad::Format, a2: &marume::lattice::Surface, a3: &marume::io::cad::Options) { let _: marume::Result<marume::io::cad::Summary> = marume::io::cad::write(a0, a1, a2, a3); }
fn check_129(a: marume::io::design::DesignFile) { if let marume::io::design::DesignFile { plan: f0, warnings: f1, .. } = a { let f0: marume::smooth::Plan = f0; let f1: std::vec::Vec<std::string::String> = f1; } }
fn check_130() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::design::DesignFile>(); }
fn check_131(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::design::DesignFile> = marume::io::design::read(a0); }
fn check_132(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::smooth::Plan) { let _: marume::Result<()> = marume::io::design::write(a0, a1); }
fn check_133() { use marume::io::edits::Edits; }
fn check_134(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::edits::Edits> = marume::io::edits::read(a0); }
fn check_135(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::edits::Edits<marume::voxel::Edit>> = marume::io::edits::read_for_volume(a0); }
fn check_136(a: marume::io::mrl::Options) { if let marume::io::mrl::Options { bits: f0, lossless: f1, keep_order: f2, .. } = a { let f0: u32 = f0; let f1: bool = f1; let f2: bool = f2; } }
fn check_137() { let _: std::ops::RangeInclusive<u32> = marume::io::mrl::Options::BITS; }
fn check_138(a0: &marume::io::mrl::Options, a1: &marume::io::Model) { let _: std::vec::Vec<std::string::String> = marume::io::mrl::Options::losses(a0, a1); }
fn check_139() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::mrl::Options>(); }
fn check_140(a0: &std::path::Path, a1: &[u8]) { let _: marume::Result<marume::io::Model> = marume::io::mrl::decode(a0, a1); }
fn check_141(a0: &marume::io::Model, a1: &marume::io::mrl::Options) { let _: marume::Result<std::vec::Vec<u8>> = marume::io::mrl::encode(a0, a1); }
fn check_142(a: marume::io::page::Options) { if let marume::io::page::Options { title: f0, camera: f1, background: f2, lattice: f3, clip: f4, bits: f5, separate: f6, .. } = a { let f0: std::string::String = f0; let f1: marume::camera::CameraOptions = f1; let f2: marume::render::Background = f2; let f3: bool = f3; let f4: usize = f4; let f5: u32 = f5; let f6: bool = f6; } }
fn check_143() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::page::Options>(); }
fn check_144(a: marume::io::page::Summary) { if let marume::io::page::Summary { files: f0, model_bytes: f1, camera: f2, warnings: f3, .. } = a { let f0: std::vec::Vec<(std::path::PathBuf,usize,)> = f0; let f1: usize = f1; let f2: marume::camera::Camera = f2; let f3: std::vec::Vec<std::string::String> = f3; } }
fn check_145() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::page::Summary>(); }
fn check_146(a0: &marume::gpu::Gpu, a1: impl std::convert::AsRef<std::path::Path>, a2: &marume::io::Model, a3: &marume::io::page::Options) { let _: marume::Result<marume::io::page::Summary> = marume::io::page::write(a0, a1, a2, a3); }
fn check_147(a0: &marume::gpu::Gpu, a1: impl std::convert::AsRef<std::path::Path>, a2: &[u8], a3: &marume::io::page::Options) { let _: marume::Result<marume::io::page::Summary> = marume::io::page::write_mrl(a0, a1, a2, a3); }
fn check_148(a0: impl std::convert::AsRef<std::path::Path>, a1: [u32; 2], a2: &[f32]) { let _: marume::Result<()> = marume::io::pfm::write(a0, a1, a2); }
fn check_149(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::mesh::Texture> = marume::io::png::read(a0); }
fn check_150(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::mesh::Texture) { let _: marume::Result<()> = marume::io::png::write(a0, a1); }
fn check_151(a0: impl std::convert::AsRef<std::path::Path>, a1: u32, a2: f64, a3: impl std::ops::FnMut(u32) -> marume::Result<marume::mesh::Texture>) { let _: marume::Result<()> = marume::io::png::write_animation(a0, a1, a2, a3); }
fn check_152(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::lattice::animation::PointCache> = marume::io::point_cache::read(a0); }
fn check_153(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::Model> = marume::io::point_cache::read_model(a0); }
fn check_154(a0: &[impl std::convert::AsRef<std::path::Path>], a1: &marume::mesh::Mesh) { let _: marume::Result<marume::lattice::animation::PointCache> = marume::io::point_cache::read_sequence(a0, a1); }
fn check_155(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::lattice::animation::Cage> = marume::io::point_cache::read_cage(a0); }
fn check_156(a: marume::io::strokes::Strokes) { if let marume::io::strokes::Strokes { strokes: f0, warnings: f1, .. } = a { let f0: std::vec::Vec<marume::stroke::Stroke> = f0; let f1: std::vec::Vec<std::string::String> = f1; } }
fn check_157() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::strokes::Strokes>(); }
fn check_158(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::strokes::Strokes> = marume::io::strokes::read(a0); }
fn check_159(a0: impl std::convert::AsRef<std::path::Path>, a1: &[marume::stroke::Stroke]) { let _: marume::Result<()> = marume::io::strokes::write(a0, a1); }
fn check_160(a: marume::io::volume::VolumeFile) { if let marume::io::volume::VolumeFile { volume: f0, warnings: f1, .. } = a { let f0: marume::voxel::Volume = f0; let f1: std::vec::Vec<std::string::String> = f1; } }
fn check_161() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::volume::VolumeFile>(); }
fn check_162(a0: impl std::convert::AsRef<std::path::Path>) { let _: bool = marume::io::volume::holds_volume(a0); }
fn check_163(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::volume::VolumeFile> = marume::io::volume::read(a0); }
fn check_164(a0: impl std::convert::AsRef<std::path::Path>, a1: &[u8]) { let _: marume::Result<marume::io::volume::VolumeFile> = marume::io::volume::decode(a0, a1); }
fn check_165(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<()> = marume::io::volume::check_output(a0); }
fn check_166(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::voxel::Volume) { let _: marume::Result<std::vec::Vec<std::string::String>> = marume::io::volume::write(a0, a1); }
fn check_167(a0: impl std::convert::AsRef<std::path::Path>, a1: impl std::ops::FnOnce(&mut (dyn std::io::Write)) -> std::io::Result<()>) { let _: marume::Result<()> = marume::io::write_atomically(a0, a1); }
fn check_168(a: marume::io::Model) { if let marume::io::Model { lattice: f0, rig: f1, display: f2, warnings: f3, .. } = a { let f0: marume::lattice::Lattice = f0; let f1: marume::lattice::animation::Rig = f1; let f2: std::option::Option<marume::io::DisplayMode> = f2; let f3: std::vec::Vec<std::string::String> = f3; } }
fn check_169() { fn has<T: std::clone::Clone + std::convert::From<marume::lattice::Lattice> + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::Model>(); }
fn check_170(a: marume::io::DisplayMode) { if let marume::io::DisplayMode::Surface { .. } = a { let _ = marume::io::DisplayMode::Surface {  }; } }
fn check_171(a: marume::io::DisplayMode) { if let marume::io::DisplayMode::Lattice { .. } = a { let _ = marume::io::DisplayMode::Lattice {  }; } }
fn check_172(a: marume::io::DisplayMode) { if let marume::io::DisplayMode::SurfaceMesh { .. } = a { let _ = marume::io::DisplayMode::SurfaceMesh {  }; } }
fn check_173(a: marume::io::DisplayMode) { if let marume::io::DisplayMode::SurfaceEdges { .. } = a { let _ = marume::io::DisplayMode::SurfaceEdges {  }; } }
fn check_174(a: marume::io::DisplayMode) { if let marume::io::DisplayMode::LatticeEdges { .. } = a { let _ = marume::io::DisplayMode::LatticeEdges {  }; } }
fn check_175() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::io::DisplayMode>(); }
fn check_176(a: marume::io::ReadOptions) { if let marume::io::ReadOptions { weld_seams: f0, close_cracks: f1, .. } = a { let f0: bool = f0; let f1: bool = f1; } }
fn check_177() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::io::ReadOptions>(); }
fn check_178(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<marume::io::Model> = marume::io::read(a0); }
fn check_179(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::io::ReadOptions) { let _: marume::Result<marume::io::Model> = marume::io::read_with(a0, a1); }
fn check_180(a0: impl std::convert::AsRef<std::path::Path>, a1: &[u8]) { let _: marume::Result<marume::io::Model> = marume::io::decode(a0, a1); }
fn check_181(a0: impl std::convert::AsRef<std::path::Path>) { let _: marume::Result<()> = marume::io::check_output(a0); }
fn check_182(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::lattice::Lattice) { let _: marume::Result<std::vec::Vec<std::string::String>> = marume::io::write(a0, a1); }
fn check_183(a0: impl std::convert::AsRef<std::path::Path>, a1: &marume::io::Model) { let _: marume::Result<std::vec::Vec<std::string::String>> = marume::io::write_model(a0, a1); }
fn check_184(a: marume::lattice::animation::Cage) { if let marume::lattice::animation::Cage { .. } = a { } }
fn check_185() { let _: u64 = marume::lattice::animation::Cage::MAX_POINTS; }
fn check_186(a0: marume::mesh::Bounds, a1: [u32; 3]) { let _: marume::Result<marume::lattice::animation::Cage> = marume::lattice::animation::Cage::new(a0, a1); }
fn check_187(a0: &marume::lattice::animation::Cage) { let _: marume::mesh::Bounds = marume::lattice::animation::Cage::bounds(a0); }
fn check_188(a0: &marume::lattice::animation::Cage) { let _: [u32; 3] = marume::lattice::animation::Cage::cells(a0); }
fn check_189(a0: &marume::lattice::animation::Cage, a1: [u32; 3]) { let _: marume::glam::DVec3 = marume::lattice::animation::Cage::offset(a0, a1); }
fn check_190(a0: &mut marume::lattice::animation::Cage, a1: [u32; 3], a2: marume::glam::DVec3) { let _: marume::Result<()> = marume::lattice::animation::Cage::move_point(a0, a1, a2); }
fn check_191(a0: &marume::lattice::animation::Cage) { let _: _ = marume::lattice::animation::Cage::moves(a0); }
fn check_192(a0: &marume::lattice::animation::Cage, a1: [u32; 3]) { let _: marume::glam::DVec3 = marume::lattice::animation::Cage::position(a0, a1); }
fn check_193(a0: &mut marume::lattice::animation::Cage, a1: [u32; 3], a2: marume::glam::DVec3) { let _: marume::Result<()> = marume::lattice::animation::Cage::drag_point(a0, a1, a2); }
fn check_194(a0: &marume::lattice::animation::Cage) { let _: marume::Result<marume::lattice::animation::Cage> = marume::lattice::animation::Cage::with_smooth_joins(a0); }
fn check_195(a0: &marume::lattice::animation::Cage) { let _: marume::Result<marume::lattice::animation::Cage> = marume::lattice::animation::Cage::with_smooth_border(a0); }
fn check_196() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Cage>(); }
fn check_197(a: marume::lattice::animation::Clip) { if let marume::lattice::animation::Clip { name: f0, tracks: f1, .. } = a { let f0: std::string::String = f0; let f1: std::vec::Vec<marume::lattice::animation::Track> = f1; } }
fn check_198(a0: impl std::convert::Into<std::string::String>, a1: std::vec::Vec<marume::lattice::animation::Track>) { let _: marume::lattice::animation::Clip = marume::lattice::animation::Clip::new(a0, a1); }
fn check_199(a0: &marume::lattice::animation::Clip) { let _: f64 = marume::lattice::animation::Clip::duration(a0); }
fn check_200(a0: &marume::lattice::animation::Clip, a1: f64, a2: &mut marume::lattice::animation::Pose) { let _: marume::Result<()> = marume::lattice::animation::Clip::apply(a0, a1, a2); }
fn check_201() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Clip>(); }
fn check_202(a: marume::lattice::animation::Interpolation) { if let marume::lattice::animation::Interpolation::Step { .. } = a { let _ = marume::lattice::animation::Interpolation::Step {  }; } }
fn check_203(a: marume::lattice::animation::Interpolation) { if let marume::lattice::animation::Interpolation::Linear { .. } = a { let _ = marume::lattice::animation::Interpolation::Linear {  }; } }
fn check_204(a: marume::lattice::animation::Interpolation) { if let marume::lattice::animation::Interpolation::Cubic { .. } = a { let _ = marume::lattice::animation::Interpolation::Cubic {  }; } }
fn check_205() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Interpolation>(); }
fn check_206() { use marume::lattice::animation::Keys; }
fn check_207(a: marume::lattice::animation::Track) { if let marume::lattice::animation::Track::Translation { 0: f0, 1: f1, .. } = a { let f0: marume::lattice::animation::JointId = f0; let f1: marume::lattice::animation::Keys<marume::glam::DVec3> = f1; let _ = marume::lattice::animation::Track::Translation { 0: f0, 1: f1 }; } }
fn check_208(a: marume::lattice::animation::Track) { if let marume::lattice::animation::Track::Rotation { 0: f0, 1: f1, .. } = a { let f0: marume::lattice::animation::JointId = f0; let f1: marume::lattice::animation::Keys<marume::glam::DQuat> = f1; let _ = marume::lattice::animation::Track::Rotation { 0: f0, 1: f1 }; } }
fn check_209(a: marume::lattice::animation::Track) { if let marume::lattice::animation::Track::Scale { 0: f0, 1: f1, .. } = a { let f0: marume::lattice::animation::JointId = f0; let f1: marume::lattice::animation::Keys<marume::glam::DVec3> = f1; let _ = marume::lattice::animation::Track::Scale { 0: f0, 1: f1 }; } }
fn check_210(a: marume::lattice::animation::Track) { if let marume::lattice::animation::Track::Weight { 0: f0, 1: f1, .. } = a { let f0: usize = f0; let f1: marume::lattice::animation::Keys<f64> = f1; let _ = marume::lattice::animation::Track::Weight { 0: f0, 1: f1 }; } }
fn check_211() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Track>(); }
fn check_212(a: marume::lattice::animation::Deformer) { if let marume::lattice::animation::Deformer { .. } = a { } }
fn check_213(a0: &marume::gpu::Gpu, a1: &[marume::glam::DVec3], a2: &marume::lattice::animation::Rig, a3: &marume::wgpu::Buffer, a4: marume::glam::DVec3) { let _: marume::Result<marume::lattice::animation::Deformer> = marume::lattice::animation::Deformer::new(a0, a1, a2, a3, a4); }
fn check_214(a0: &marume::lattice::animation::Deformer, a1: &[marume::glam::DVec3]) { let _: marume::Result<()> = marume::lattice::animation::Deformer::set_rest(a0, a1); }
fn check_215(a0: &marume::lattice::animation::Deformer, a1: &marume::lattice::animation::Pose) { let _: marume::Result<()> = marume::lattice::animation::Deformer::set_pose(a0, a1); }
fn check_216(a0: &mut marume::lattice::animation::Deformer, a1: std::option::Option<&marume::lattice::animation::Cage>) { let _: marume::Result<()> = marume::lattice::animation::Deformer::set_cage(a0, a1); }
fn check_217(a0: &marume::lattice::animation::Deformer, a1: f32) { let _: marume::Result<()> = marume::lattice::animation::Deformer::set_cage_amount(a0, a1); }
fn check_218(a0: &marume::lattice::animation::Deformer, a1: &mut marume::wgpu::CommandEncoder) { let _: () = marume::lattice::animation::Deformer::deform(a0, a1); }
fn check_219(a0: &marume::lattice::animation::Deformer) { let _: marume::Result<std::vec::Vec<marume::glam::DVec3>> = marume::lattice::animation::Deformer::read_positions(a0); }
fn check_220() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Deformer>(); }
fn check_221(a: marume::lattice::animation::PointCache) { if let marume::lattice::animation::PointCache { .. } = a { } }
fn check_222() { let _: f64 = marume::lattice::animation::PointCache::FRAMES_PER_SECOND; }
fn check_223(a0: std::vec::Vec<f64>, a1: std::vec::Vec<marume::glam::DVec3>) { let _: marume::Result<marume::lattice::animation::PointCache> = marume::lattice::animation::PointCache::new(a0, a1); }
fn check_224(a0: &marume::lattice::animation::PointCache) { let _: usize = marume::lattice::animation::PointCache::vertex_count(a0); }
fn check_225(a0: &marume::lattice::animation::PointCache) { let _: &[f64] = marume::lattice::animation::PointCache::times(a0); }
fn check_226(a0: &marume::lattice::animation::PointCache) { let _: &[marume::glam::DVec3] = marume::lattice::animation::PointCache::positions(a0); }
fn check_227(a0: &marume::lattice::animation::PointCache) { let _: f64 = marume::lattice::animation::PointCache::duration(a0); }
fn check_228(a0: &marume::lattice::animation::PointCache, a1: f64) { let _: std::vec::Vec<marume::glam::DVec3> = marume::lattice::animation::PointCache::positions_at(a0, a1); }
fn check_229() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::PointCache>(); }
fn check_230(a: marume::lattice::animation::Influence) { if let marume::lattice::animation::Influence { vertex: f0, joint: f1, weight: f2, .. } = a { let f0: marume::mesh::VertexId = f0; let f1: marume::lattice::animation::JointId = f1; let f2: f32 = f2; let _ = marume::lattice::animation::Influence { vertex: f0, joint: f1, weight: f2 }; } }
fn check_231() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Influence>(); }
fn check_232(a: marume::lattice::animation::Joint) { if let marume::lattice::animation::Joint { name: f0, parent: f1, rest: f2, inverse_bind: f3, .. } = a { let f0: std::string::String = f0; let f1: std::option::Option<marume::lattice::animation::JointId> = f1; let f2: marume::lattice::animation::Transform = f2; let f3: marume::glam::DAffine3 = f3; } }
fn check_233() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Joint>(); }
fn check_234(a: marume::lattice::animation::JointId) { if let marume::lattice::animation::JointId { 0: f0, .. } = a { let f0: u32 = f0; let _ = marume::lattice::animation::JointId { 0: f0 }; } }
fn check_235(a0: marume::lattice::animation::JointId) { let _: usize = marume::lattice::animation::JointId::index(a0); }
fn check_236() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::Ord + std::cmp::PartialEq + std::cmp::PartialOrd + std::default::Default + std::fmt::Debug + std::hash::Hash + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::JointId>(); }
fn check_237(a: marume::lattice::animation::MorphTarget) { if let marume::lattice::animation::MorphTarget { name: f0, offsets: f1, weight: f2, .. } = a { let f0: std::string::String = f0; let f1: std::vec::Vec<(marume::mesh::VertexId,marume::glam::DVec3,)> = f1; let f2: f64 = f2; } }
fn check_238(a0: impl std::convert::Into<std::string::String>, a1: impl std::iter::IntoIterator<Item = marume::glam::DVec3>) { let _: marume::lattice::animation::MorphTarget = marume::lattice::animation::MorphTarget::new(a0, a1); }
fn check_239() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::MorphTarget>(); }
fn check_240(a: marume::lattice::animation::Pose) { if let marume::lattice::animation::Pose { joints: f0, weights: f1, .. } = a { let f0: std::vec::Vec<marume::lattice::animation::Transform> = f0; let f1: std::vec::Vec<f64> = f1; } }
fn check_241() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Pose>(); }
fn check_242(a: marume::lattice::animation::Rig) { if let marume::lattice::animation::Rig { morphs: f0, skin: f1, clips: f2, .. } = a { let f0: std::vec::Vec<marume::lattice::animation::MorphTarget> = f0; let f1: marume::lattice::animation::Skin = f1; let f2: std::vec::Vec<marume::lattice::animation::Clip> = f2; } }
fn check_243() { let _: usize = marume::lattice::animation::Rig::MAX_PER_VERTEX; }
fn check_244() { let _: usize = marume::lattice::animation::Rig::MAX_JOINTS; }
fn check_245(a0: &marume::lattice::animation::Rig) { let _: bool = marume::lattice::animation::Rig::is_empty(a0); }
fn check_246(a0: &marume::lattice::animation::Rig) { let _: marume::lattice::animation::Pose = marume::lattice::animation::Rig::rest_pose(a0); }
fn check_247(a0: &marume::lattice::animation::Rig, a1: usize) { let _: marume::Result<()> = marume::lattice::animation::Rig::validate(a0, a1); }
fn check_248() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Rig>(); }
fn check_249(a: marume::lattice::animation::Skin) { if let marume::lattice::animation::Skin { joints: f0, influences: f1, .. } = a { let f0: std::vec::Vec<marume::lattice::animation::Joint> = f0; let f1: std::vec::Vec<marume::lattice::animation::Influence> = f1; } }
fn check_250() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Skin>(); }
fn check_251(a: marume::lattice::animation::Transform) { if let marume::lattice::animation::Transform { translation: f0, rotation: f1, scale: f2, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: marume::glam::DQuat = f1; let f2: marume::glam::DVec3 = f2; let _ = marume::lattice::animation::Transform { translation: f0, rotation: f1, scale: f2 }; } }
fn check_252() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::animation::Transform>(); }
fn check_253(a: marume::lattice::edit::Reshaped) { if let marume::lattice::edit::Reshaped { lattice: f0, parents: f1, .. } = a { let f0: marume::lattice::Lattice = f0; let f1: std::vec::Vec<[marume::mesh::VertexId; 2]> = f1; } }
fn check_254(a0: &marume::lattice::edit::Reshaped, a1: &marume::lattice::animation::Rig) { let _: marume::lattice::animation::Rig = marume::lattice::edit::Reshaped::rig(a0, a1); }
fn check_255() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::edit::Reshaped>(); }
fn check_256(a0: &marume::lattice::Lattice, a1: &[marume::mesh::FaceId], a2: f64) { let _: marume::Result<marume::lattice::edit::Reshaped> = marume::lattice::edit::extrude(a0, a1, a2); }
fn check_257(a0: &marume::lattice::Lattice, a1: [marume::mesh::VertexId; 2]) { let _: marume::Result<marume::lattice::edit::Reshaped> = marume::lattice::edit::split(a0, a1); }
fn check_258(a0: &marume::lattice::Lattice, a1: [marume::mesh::VertexId; 2], a2: &[[marume::mesh::VertexId; 2]]) { let _: marume::Result<std::vec::Vec<[marume::mesh::VertexId; 2]>> = marume::lattice::edit::line(a0, a1, a2); }
fn check_259() { let _: (marume::lattice::Lattice,marume::lattice::animation::Rig,) = marume::lattice::sample::octopus(); }
fn check_260(a0: u32, a1: u32) { let _: marume::Result<marume::lattice::Lattice> = marume::lattice::shapes::torus(a0, a1); }
fn check_261(a: marume::lattice::Adaptive) { if let marume::lattice::Adaptive { .. } = a { } }
fn check_262(a0: &marume::lattice::Surface, a1: &marume::lattice::AdaptiveOptions) { let _: marume::Result<marume::lattice::Adaptive> = marume::lattice::Adaptive::new(a0, a1); }
fn check_263(a0: &mut marume::lattice::Adaptive, a1: &[marume::glam::Affine3A]) { let _: marume::Result<()> = marume::lattice::Adaptive::set_instances(a0, a1); }
fn check_264(a0: &marume::lattice::Adaptive, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::lattice::View) { let _: () = marume::lattice::Adaptive::tessellate(a0, a1, a2); }
fn check_265(a0: &marume::lattice::Adaptive) { let _: &[marume::gpu::Draw] = marume::lattice::Adaptive::draws(a0); }
fn check_266(a0: &marume::lattice::Adaptive) { let _: u64 = marume::lattice::Adaptive::gpu_bytes(a0); }
fn check_267(a0: &marume::lattice::Adaptive) { let _: marume::Result<marume::lattice::AdaptiveStats> = marume::lattice::Adaptive::read_stats(a0); }
fn check_268(a0: &marume::lattice::Adaptive) { let _: marume::Result<marume::mesh::Mesh> = marume::lattice::Adaptive::read_mesh(a0); }
fn check_269() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Adaptive>(); }
fn check_270(a: marume::lattice::AdaptiveOptions) { if let marume::lattice::AdaptiveOptions { pixel_error: f0, triangle_budget: f1, cull_frustum: f2, cull_back_faces: f3, textured: f4, .. } = a { let f0: f32 = f0; let f1: u32 = f1; let f2: bool = f2; let f3: bool = f3; let f4: bool = f4; } }
fn check_271() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::AdaptiveOptions>(); }
fn check_272(a: marume::lattice::AdaptiveStats) { if let marume::lattice::AdaptiveStats { triangles: f0, tessellated_triangles: f1, tessellated_instances: f2, lattice_instances: f3, pixel_error: f4, coarsened: f5, .. } = a { let f0: u64 = f0; let f1: u32 = f1; let f2: u32 = f2; let f3: u32 = f3; let f4: f32 = f4; let f5: bool = f5; } }
fn check_273() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::AdaptiveStats>(); }
fn check_274(a: marume::lattice::View) { if let marume::lattice::View { .. } = a { } }
fn check_275(a0: marume::glam::Mat4, a1: marume::glam::Vec3, a2: [u32; 2]) { let _: marume::lattice::View = marume::lattice::View::new(a0, a1, a2); }
fn check_276() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::View>(); }
fn check_277(a: marume::lattice::EdgeShape) { if let marume::lattice::EdgeShape { weight: f0, sharpness: f1, start: f2, end: f3, .. } = a { let f0: f32 = f0; let f1: f32 = f1; let f2: marume::glam::DVec3 = f2; let f3: marume::glam::DVec3 = f3; } }
fn check_278() { let _: f32 = marume::lattice::EdgeShape::CREASE; }
fn check_279() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::EdgeShape>(); }
fn check_280(a: marume::lattice::Lattice) { if let marume::lattice::Lattice { .. } = a { } }
fn check_281(a0: marume::mesh::Mesh) { let _: marume::lattice::Lattice = marume::lattice::Lattice::new(a0); }
fn check_282(a0: &marume::lattice::Lattice) { let _: &marume::mesh::Mesh = marume::lattice::Lattice::mesh(a0); }
fn check_283(a0: marume::lattice::Lattice) { let _: marume::mesh::Mesh = marume::lattice::Lattice::into_mesh(a0); }
fn check_284(a0: &mut marume::lattice::Lattice, a1: std::vec::Vec<marume::glam::DVec3>) { let _: marume::Result<()> = marume::lattice::Lattice::set_positions(a0, a1); }
fn check_285(a0: &mut marume::lattice::Lattice, a1: std::vec::Vec<marume::mesh::Material>, a2: std::vec::Vec<u32>) { let _: marume::Result<()> = marume::lattice::Lattice::set_materials(a0, a1, a2); }
fn check_286(a0: &marume::lattice::Lattice) { let _: marume::lattice::Scheme = marume::lattice::Lattice::scheme(a0); }
fn check_287(a0: &mut marume::lattice::Lattice, a1: marume::lattice::Scheme) { let _: () = marume::lattice::Lattice::set_scheme(a0, a1); }
fn check_288(a0: &marume::lattice::Lattice, a1: marume::mesh::VertexId) { let _: marume::lattice::VertexShape = marume::lattice::Lattice::vertex(a0, a1); }
fn check_289(a0: &marume::lattice::Lattice, a1: marume::mesh::VertexId, a2: marume::mesh::VertexId) { let _: marume::lattice::EdgeShape = marume::lattice::Lattice::edge(a0, a1, a2); }
fn check_290(a0: &marume::lattice::Lattice) { let _: _ = marume::lattice::Lattice::shaped_vertices(a0); }
fn check_291(a0: &marume::lattice::Lattice) { let _: _ = marume::lattice::Lattice::shaped_edges(a0); }
fn check_292(a0: &mut marume::lattice::Lattice, a1: marume::mesh::VertexId, a2: impl std::ops::FnOnce(&mut marume::lattice::VertexShape) -> ()) { let _: marume::Result<()> = marume::lattice::Lattice::edit_vertex(a0, a1, a2); }
fn check_293(a0: &mut marume::lattice::Lattice, a1: marume::mesh::VertexId, a2: marume::mesh::VertexId, a3: impl std::ops::FnOnce(&mut marume::lattice::EdgeShape) -> ()) { let _: marume::Result<()> = marume::lattice::Lattice::edit_edge(a0, a1, a2, a3); }
fn check_294() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::convert::From<marume::mesh::Mesh> + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Lattice>(); }
fn check_295(a: marume::lattice::Scheme) { if let marume::lattice::Scheme::Lattice { .. } = a { let _ = marume::lattice::Scheme::Lattice {  }; } }
fn check_296(a: marume::lattice::Scheme) { if let marume::lattice::Scheme::CatmullClark { .. } = a { let _ = marume::lattice::Scheme::CatmullClark {  }; } }
fn check_297() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Scheme>(); }
fn check_298(a: marume::lattice::VertexShape) { if let marume::lattice::VertexShape { weight: f0, sharpness: f1, .. } = a { let f0: f32 = f0; let f1: f32 = f1; } }
fn check_299() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::VertexShape>(); }
fn check_300(a: marume::lattice::Surface) { if let marume::lattice::Surface { .. } = a { } }
fn check_301(a0: &marume::gpu::Gpu, a1: &marume::lattice::Lattice) { let _: marume::Result<marume::lattice::Surface> = marume::lattice::Surface::new(a0, a1); }
fn check_302(a0: &marume::gpu::Gpu, a1: &marume::lattice::Lattice, a2: &marume::wgpu::Buffer) { let _: marume::Result<marume::lattice::Surface> = marume::lattice::Surface::with_positions(a0, a1, a2); }
fn check_303(a0: &marume::lattice::Surface) { let _: marume::glam::DVec3 = marume::lattice::Surface::origin(a0); }
fn check_304(a0: &marume::lattice::Surface) { let _: &[marume::mesh::repair::Repair] = marume::lattice::Surface::repairs(a0); }
fn check_305(a0: &marume::lattice::Surface) { let _: usize = marume::lattice::Surface::patch_count(a0); }
fn check_306(a0: &marume::lattice::Surface) { let _: u64 = marume::lattice::Surface::gpu_bytes(a0); }
fn check_307(a0: &marume::lattice::Surface) { let _: &marume::wgpu::Buffer = marume::lattice::Surface::positions(a0); }
fn check_308(a0: &marume::lattice::Surface, a1: &[marume::glam::DVec3]) { let _: marume::Result<()> = marume::lattice::Surface::set_positions(a0, a1); }
fn check_309(a0: &marume::lattice::Surface, a1: &mut marume::wgpu::CommandEncoder) { let _: () = marume::lattice::Surface::round(a0, a1); }
fn check_310() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Surface>(); }
fn check_311(a: marume::lattice::Uniform) { if let marume::lattice::Uniform { .. } = a { } }
fn check_312(a0: &marume::lattice::Surface, a1: u32) { let _: marume::Result<marume::lattice::Uniform> = marume::lattice::Uniform::new(a0, a1); }
fn check_313(a0: &marume::lattice::Uniform) { let _: u32 = marume::lattice::Uniform::div(a0); }
fn check_314(a0: &marume::lattice::Uniform) { let _: u64 = marume::lattice::Uniform::triangle_count(a0); }
fn check_315(a0: &marume::lattice::Uniform) { let _: u64 = marume::lattice::Uniform::vertex_count(a0); }
fn check_316(a0: &marume::lattice::Uniform, a1: &mut marume::wgpu::CommandEncoder) { let _: () = marume::lattice::Uniform::tessellate(a0, a1); }
fn check_317(a0: &marume::lattice::Uniform) { let _: &[marume::gpu::Draw] = marume::lattice::Uniform::draws(a0); }
fn check_318(a0: &marume::lattice::Uniform) { let _: std::vec::Vec<marume::gpu::Lines> = marume::lattice::Uniform::outline(a0); }
fn check_319(a0: &marume::lattice::Uniform) { let _: marume::Result<marume::mesh::Mesh> = marume::lattice::Uniform::read_mesh(a0); }
fn check_320() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Uniform>(); }
fn check_321(a: marume::lattice::Unrounded) { if let marume::lattice::Unrounded { lattice: f0, copies: f1, error: f2, repairs: f3, .. } = a { let f0: marume::lattice::Lattice = f0; let f1: std::vec::Vec<marume::mesh::VertexId> = f1; let f2: f64 = f2; let f3: std::vec::Vec<marume::mesh::repair::Repair> = f3; } }
fn check_322() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::lattice::Unrounded>(); }
fn check_323(a0: &marume::gpu::Gpu, a1: &marume::lattice::Lattice) { let _: marume::Result<marume::lattice::Unrounded> = marume::lattice::unround(a0, a1); }
fn check_324(a: marume::mesh::distance::Options) { if let marume::mesh::distance::Options { samples: f0, .. } = a { let f0: usize = f0; } }
fn check_325() { let _: usize = marume::mesh::distance::Options::MOST_SAMPLES; }
fn check_326() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::distance::Options>(); }
fn check_327(a: marume::mesh::distance::Distances) { if let marume::mesh::distance::Distances { max: f0, mean: f1, rms: f2, .. } = a { let f0: f64 = f0; let f1: f64 = f1; let f2: f64 = f2; } }
fn check_328() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::distance::Distances>(); }
fn check_329(a: marume::mesh::distance::Comparison) { if let marume::mesh::distance::Comparison { both: f0, a_to_b: f1, b_to_a: f2, diagonal: f3, .. } = a { let f0: marume::mesh::distance::Distances = f0; let f1: marume::mesh::distance::Distances = f1; let f2: marume::mesh::distance::Distances = f2; let f3: f64 = f3; } }
fn check_330() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::distance::Comparison>(); }
fn check_331(a0: &marume::mesh::Mesh, a1: &marume::mesh::Mesh, a2: &marume::mesh::distance::Options) { let _: marume::Result<marume::mesh::distance::Comparison> = marume::mesh::distance::compare(a0, a1, a2); }
fn check_332(a0: &marume::mesh::Mesh, a1: &marume::mesh::Mesh, a2: f64) { let _: marume::Result<marume::mesh::Mesh> = marume::mesh::distance::heat_map(a0, a1, a2); }
fn check_333(a: marume::mesh::edit::Hit) { if let marume::mesh::edit::Hit { face: f0, position: f1, weights: f2, distance: f3, .. } = a { let f0: marume::mesh::FaceId = f0; let f1: marume::glam::DVec3 = f1; let f2: marume::glam::DVec3 = f2; let f3: f64 = f3; } }
fn check_334() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::edit::Hit>(); }
fn check_335(a: marume::mesh::edit::Motion) { if let marume::mesh::edit::Motion { rotation: f0, pivot: f1, translation: f2, .. } = a { let f0: marume::glam::DQuat = f0; let f1: marume::glam::DVec3 = f1; let f2: marume::glam::DVec3 = f2; } }
fn check_336(a0: &marume::mesh::edit::Motion, a1: marume::glam::DVec3) { let _: marume::glam::DVec3 = marume::mesh::edit::Motion::apply(a0, a1); }
fn check_337() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::edit::Motion>(); }
fn check_338(a: marume::mesh::edit::EditMesh) { if let marume::mesh::edit::EditMesh { .. } = a { } }
fn check_339(a0: &marume::mesh::Mesh) { let _: marume::Result<marume::mesh::edit::EditMesh> = marume::mesh::edit::EditMesh::new(a0); }
fn check_340(a0: &marume::mesh::edit::EditMesh) { let _: marume::Result<marume::mesh::Mesh> = marume::mesh::edit::EditMesh::to_mesh(a0); }
fn check_341(a0: &marume::mesh::edit::EditMesh) { let _: marume::Result<()> = marume::mesh::edit::EditMesh::check(a0); }
fn check_342(a0: &marume::mesh::edit::EditMesh) { let _: &[marume::mesh::repair::Repair] = marume::mesh::edit::EditMesh::repairs(a0); }
fn check_343(a0: &marume::mesh::edit::EditMesh) { let _: usize = marume::mesh::edit::EditMesh::vertex_count(a0); }
fn check_344(a0: &marume::mesh::edit::EditMesh) { let _: usize = marume::mesh::edit::EditMesh::face_count(a0); }
fn check_345(a0: &marume::mesh::edit::EditMesh, a1: marume::mesh::VertexId) { let _: marume::glam::DVec3 = marume::mesh::edit::EditMesh::position(a0, a1); }
fn check_346(a0: &marume::mesh::edit::EditMesh, a1: marume::mesh::FaceId) { let _: [marume::mesh::VertexId; 3] = marume::mesh::edit::EditMesh::face(a0, a1); }
fn check_347(a0: &marume::mesh::edit::EditMesh, a1: marume::mesh::FaceId) { let _: [marume::glam::DVec3; 3] = marume::mesh::edit::EditMesh::triangle(a0, a1); }
fn check_348(a0: &marume::mesh::edit::EditMesh, a1: marume::mesh::FaceId) { let _: std::option::Option<marume::mesh::FaceId> = marume::mesh::edit::EditMesh::source_face(a0, a1); }
fn check_349(a0: &marume::mesh::edit::EditMesh) { let _: f64 = marume::mesh::edit::EditMesh::mean_edge_length(a0); }
fn check_350(a0: &marume::mesh::edit::EditMesh, a1: marume::glam::DVec3, a2: marume::glam::DVec3) { let _: std::option::Option<marume::mesh::edit::Hit> = marume::mesh::edit::EditMesh::pick(a0, a1, a2); }
fn check_351(a0: &marume::mesh::edit::EditMesh, a1: marume::glam::DVec3) { let _: std::option::Option<marume::mesh::edit::Hit> = marume::mesh::edit::EditMesh::closest(a0, a1); }
fn check_352(a0: &marume::mesh::edit::EditMesh) { let _: std::vec::Vec<[marume::mesh::VertexId; 2]> = marume::mesh::edit::EditMesh::feature_edges(a0); }
fn check_353(a0: &marume::mesh::edit::EditMesh) { let _: std::vec::Vec<marume::mesh::FaceId> = marume::mesh::edit::EditMesh::painted_faces(a0); }
fn check_354(a0: &marume::mesh::edit::EditMesh) { let _: &[marume::mesh::FaceId] = marume::mesh::edit::EditMesh::changed_faces(a0); }
fn check_355(a0: &mut marume::mesh::edit::EditMesh) { let _: bool = marume::mesh::edit::EditMesh::undo(a0); }
fn check_356(a0: &mut marume::mesh::edit::EditMesh) { let _: bool = marume::mesh::edit::EditMesh::redo(a0); }
fn check_357(a0: &mut marume::mesh::edit::EditMesh) { let _: () = marume::mesh::edit::EditMesh::clear_history(a0); }
fn check_358(a0: &mut marume::mesh::edit::EditMesh, a1: marume::mesh::FaceId, a2: &marume::mesh::edit::Motion) { let _: marume::Result<()> = marume::mesh::edit::EditMesh::move_piece(a0, a1, a2); }
fn check_359() { fn has<T: std::clone::Clone + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::edit::EditMesh>(); }
fn check_360(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::UnusedVertex { .. } = a { let _ = marume::mesh::repair::Fault::UnusedVertex {  }; } }
fn check_361(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::DegenerateFace { .. } = a { let _ = marume::mesh::repair::Fault::DegenerateFace {  }; } }
fn check_362(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::RepeatedVertex { .. } = a { let _ = marume::mesh::repair::Fault::RepeatedVertex {  }; } }
fn check_363(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::DuplicateFace { .. } = a { let _ = marume::mesh::repair::Fault::DuplicateFace {  }; } }
fn check_364(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::ConcaveFace { .. } = a { let _ = marume::mesh::repair::Fault::ConcaveFace {  }; } }
fn check_365(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::NonManifoldEdge { .. } = a { let _ = marume::mesh::repair::Fault::NonManifoldEdge {  }; } }
fn check_366(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::FlippedFace { .. } = a { let _ = marume::mesh::repair::Fault::FlippedFace {  }; } }
fn check_367(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::OneSidedEdge { .. } = a { let _ = marume::mesh::repair::Fault::OneSidedEdge {  }; } }
fn check_368(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::PinchedVertex { .. } = a { let _ = marume::mesh::repair::Fault::PinchedVertex {  }; } }
fn check_369(a: marume::mesh::repair::Fault) { if let marume::mesh::repair::Fault::StrayEdgeShape { .. } = a { let _ = marume::mesh::repair::Fault::StrayEdgeShape {  }; } }
fn check_370() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::Ord + std::cmp::PartialEq + std::cmp::PartialOrd + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::repair::Fault>(); }
fn check_371(a: marume::mesh::repair::Repair) { if let marume::mesh::repair::Repair { fault: f0, count: f1, first: f2, .. } = a { let f0: marume::mesh::repair::Fault = f0; let f1: usize = f1; let f2: u32 = f2; } }
fn check_372() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::fmt::Display + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::repair::Repair>(); }
fn check_373() { use marume::mesh::Attribute; }
fn check_374(a: marume::mesh::FaceId) { if let marume::mesh::FaceId { 0: f0, .. } = a { let f0: u32 = f0; let _ = marume::mesh::FaceId { 0: f0 }; } }
fn check_375(a0: marume::mesh::FaceId) { let _: usize = marume::mesh::FaceId::index(a0); }
fn check_376() { fn has<T: bytemuck::Pod + std::clone::Clone + std::cmp::Eq + std::cmp::Ord + std::cmp::PartialEq + std::cmp::PartialOrd + std::convert::From<u32> + std::default::Default + std::fmt::Debug + std::hash::Hash + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::FaceId>(); }
fn check_377(a: marume::mesh::VertexId) { if let marume::mesh::VertexId { 0: f0, .. } = a { let f0: u32 = f0; let _ = marume::mesh::VertexId { 0: f0 }; } }
fn check_378(a0: marume::mesh::VertexId) { let _: usize = marume::mesh::VertexId::index(a0); }
fn check_379() { fn has<T: bytemuck::Pod + std::clone::Clone + std::cmp::Eq + std::cmp::Ord + std::cmp::PartialEq + std::cmp::PartialOrd + std::convert::From<u32> + std::default::Default + std::fmt::Debug + std::hash::Hash + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::VertexId>(); }
fn check_380(a: marume::mesh::Material) { if let marume::mesh::Material { name: f0, color: f1, roughness: f2, metallic: f3, texture: f4, .. } = a { let f0: std::string::String = f0; let f1: marume::glam::Vec4 = f1; let f2: f32 = f2; let f3: f32 = f3; let f4: std::option::Option<std::sync::Arc<marume::mesh::Texture>> = f4; } }
fn check_381() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::Material>(); }
fn check_382(a: marume::mesh::Texture) { if let marume::mesh::Texture { .. } = a { } }
fn check_383(a0: u32, a1: u32, a2: std::vec::Vec<[u8; 4]>) { let _: marume::Result<marume::mesh::Texture> = marume::mesh::Texture::new(a0, a1, a2); }
fn check_384(a0: &marume::mesh::Texture) { let _: [u32; 2] = marume::mesh::Texture::size(a0); }
fn check_385(a0: &marume::mesh::Texture) { let _: &[[u8; 4]] = marume::mesh::Texture::pixels(a0); }
fn check_386() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::Texture>(); }
fn check_387(a: marume::mesh::Census) { if let marume::mesh::Census { edges: f0, boundary_edges: f1, non_manifold_edges: f2, components: f3, .. } = a { let f0: usize = f0; let f1: usize = f1; let f2: usize = f2; let f3: usize = f3; } }
fn check_388() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::Census>(); }
fn check_389(a: marume::mesh::Bounds) { if let marume::mesh::Bounds { min: f0, max: f1, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: marume::glam::DVec3 = f1; let _ = marume::mesh::Bounds { min: f0, max: f1 }; } }
fn check_390(a0: impl std::iter::IntoIterator<Item = marume::glam::DVec3>) { let _: std::option::Option<marume::mesh::Bounds> = marume::mesh::Bounds::around(a0); }
fn check_391(a0: marume::mesh::Bounds, a1: marume::mesh::Bounds) { let _: marume::mesh::Bounds = marume::mesh::Bounds::union(a0, a1); }
fn check_392(a0: marume::mesh::Bounds) { let _: marume::glam::DVec3 = marume::mesh::Bounds::center(a0); }
fn check_393(a0: marume::mesh::Bounds) { let _: f64 = marume::mesh::Bounds::diagonal(a0); }
fn check_394() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::Bounds>(); }
fn check_395(a: marume::mesh::Mesh) { if let marume::mesh::Mesh { .. } = a { } }
fn check_396(a0: &marume::mesh::Mesh) { let _: f64 = marume::mesh::Mesh::area(a0); }
fn check_397(a0: &marume::mesh::Mesh) { let _: marume::mesh::Census = marume::mesh::Mesh::census(a0); }
// marume::mesh::Mesh::new is generic: see tests/release/generic.rs
fn check_399(a0: &marume::mesh::Mesh) { let _: &[marume::glam::DVec3] = marume::mesh::Mesh::positions(a0); }
fn check_400(a0: &mut marume::mesh::Mesh, a1: std::vec::Vec<marume::glam::DVec3>) { let _: marume::Result<()> = marume::mesh::Mesh::set_positions(a0, a1); }
fn check_401(a0: &marume::mesh::Mesh) { let _: usize = marume::mesh::Mesh::face_count(a0); }
fn check_402(a0: &marume::mesh::Mesh, a1: marume::mesh::FaceId) { let _: &[marume::mesh::VertexId] = marume::mesh::Mesh::face(a0, a1); }
fn check_403(a0: &marume::mesh::Mesh) { let _: _ = marume::mesh::Mesh::faces(a0); }
fn check_404(a0: &marume::mesh::Mesh) { let _: &[marume::mesh::VertexId] = marume::mesh::Mesh::corners(a0); }
fn check_405(a0: &marume::mesh::Mesh, a1: marume::mesh::FaceId) { let _: std::ops::Range<usize> = marume::mesh::Mesh::face_corners(a0, a1); }
fn check_406(a0: &marume::mesh::Mesh) { let _: std::option::Option<marume::mesh::Bounds> = marume::mesh::Mesh::bounds(a0); }
fn check_407(a0: &marume::mesh::Mesh) { let _: std::option::Option<&marume::mesh::Attribute<marume::glam::Vec3>> = marume::mesh::Mesh::normals(a0); }
fn check_408(a0: &marume::mesh::Mesh) { let _: std::option::Option<&marume::mesh::Attribute<marume::glam::Vec2>> = marume::mesh::Mesh::uvs(a0); }
fn check_409(a0: &marume::mesh::Mesh) { let _: std::option::Option<&marume::mesh::Attribute<marume::glam::Vec4>> = marume::mesh::Mesh::colors(a0); }
fn check_410(a0: &mut marume::mesh::Mesh, a1: std::option::Option<marume::mesh::Attribute<marume::glam::Vec3>>) { let _: marume::Result<()> = marume::mesh::Mesh::set_normals(a0, a1); }
fn check_411(a0: &mut marume::mesh::Mesh, a1: std::option::Option<marume::mesh::Attribute<marume::glam::Vec2>>) { let _: marume::Result<()> = marume::mesh::Mesh::set_uvs(a0, a1); }
fn check_412(a0: &mut marume::mesh::Mesh, a1: std::option::Option<marume::mesh::Attribute<marume::glam::Vec4>>) { let _: marume::Result<()> = marume::mesh::Mesh::set_colors(a0, a1); }
fn check_413(a0: &marume::mesh::Mesh) { let _: &[marume::mesh::Material] = marume::mesh::Mesh::materials(a0); }
fn check_414(a0: &marume::mesh::Mesh) { let _: &[u32] = marume::mesh::Mesh::face_materials(a0); }
fn check_415(a0: &mut marume::mesh::Mesh, a1: std::vec::Vec<marume::mesh::Material>, a2: std::vec::Vec<u32>) { let _: marume::Result<()> = marume::mesh::Mesh::set_materials(a0, a1, a2); }
fn check_416(a0: &marume::mesh::Mesh) { let _: marume::mesh::Mesh = marume::mesh::Mesh::triangulated(a0); }
fn check_417(a0: &marume::mesh::Mesh) { let _: marume::mesh::Mesh = marume::mesh::Mesh::welded(a0); }
fn check_418() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::mesh::Mesh>(); }
fn check_419() { let _: f64 = marume::metaball::sample::SPLASH_SECONDS; }
fn check_420() { let _: marume::metaball::Metaballs = marume::metaball::sample::bear(); }
fn check_421() { let _: marume::metaball::Metaballs = marume::metaball::sample::figure(); }
fn check_422(a0: f64) { let _: marume::metaball::Metaballs = marume::metaball::sample::splash(a0); }
fn check_423(a: marume::metaball::CastOptions) { if let marume::metaball::CastOptions { antialias: f0, shadows: f1, section: f2, contours: f3, .. } = a { let f0: bool = f0; let f1: bool = f1; let f2: std::option::Option<marume::metaball::Section> = f2; let f3: std::option::Option<f64> = f3; } }
fn check_424() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::CastOptions>(); }
fn check_425(a: marume::metaball::Caster) { if let marume::metaball::Caster { .. } = a { } }
fn check_426(a0: &marume::gpu::Gpu, a1: &marume::metaball::Metaballs) { let _: marume::Result<marume::metaball::Caster> = marume::metaball::Caster::new(a0, a1); }
fn check_427(a0: &marume::gpu::Gpu, a1: &marume::wgpu::Buffer, a2: u32, a3: f64, a4: marume::glam::DVec3) { let _: marume::Result<marume::metaball::Caster> = marume::metaball::Caster::from_buffer(a0, a1, a2, a3, a4); }
fn check_428(a0: &mut marume::metaball::Caster, a1: &marume::metaball::Metaballs) { let _: marume::Result<()> = marume::metaball::Caster::set_balls(a0, a1); }
fn check_429(a0: &mut marume::metaball::Caster, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::camera::Camera, a3: &marume::metaball::CastOptions) { let _: marume::Result<()> = marume::metaball::Caster::cast(a0, a1, a2, a3); }
fn check_430(a0: &mut marume::metaball::Caster, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::camera::Camera, a3: &marume::metaball::CastOptions, a4: &[marume::metaball::Ball]) { let _: marume::Result<()> = marume::metaball::Caster::recast(a0, a1, a2, a3, a4); }
fn check_431(a0: &marume::metaball::Caster) { let _: marume::Result<u64> = marume::metaball::Caster::finish(a0); }
fn check_432(a0: &marume::metaball::Caster) { let _: std::option::Option<&marume::metaball::Layer> = marume::metaball::Caster::layer(a0); }
fn check_433(a0: &marume::metaball::Caster, a1: &marume::camera::Camera, a2: marume::glam::DVec2) { let _: marume::Result<std::option::Option<marume::metaball::Pick>> = marume::metaball::Caster::pick(a0, a1, a2); }
fn check_434() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Caster>(); }
fn check_435(a: marume::metaball::Edit) { if let marume::metaball::Edit::Add { place: f0, radius: f1, density: f2, color: f3, .. } = a { let f0: marume::metaball::Place = f0; let f1: f64 = f1; let f2: f64 = f2; let f3: std::option::Option<marume::glam::Vec3> = f3; let _ = marume::metaball::Edit::Add { place: f0, radius: f1, density: f2, color: f3 }; } }
fn check_436(a: marume::metaball::Edit) { if let marume::metaball::Edit::Move { 0: f0, 1: f1, .. } = a { let f0: marume::metaball::Target = f0; let f1: marume::glam::DVec3 = f1; let _ = marume::metaball::Edit::Move { 0: f0, 1: f1 }; } }
fn check_437(a: marume::metaball::Edit) { if let marume::metaball::Edit::Resize { 0: f0, 1: f1, .. } = a { let f0: marume::metaball::Target = f0; let f1: f64 = f1; let _ = marume::metaball::Edit::Resize { 0: f0, 1: f1 }; } }
fn check_438(a: marume::metaball::Edit) { if let marume::metaball::Edit::Delete { 0: f0, .. } = a { let f0: marume::metaball::Target = f0; let _ = marume::metaball::Edit::Delete { 0: f0 }; } }
fn check_439(a: marume::metaball::Edit) { if let marume::metaball::Edit::Inspect { 0: f0, .. } = a { let f0: marume::metaball::Target = f0; let _ = marume::metaball::Edit::Inspect { 0: f0 }; } }
fn check_440(a0: &marume::metaball::Edit, a1: &mut marume::metaball::Metaballs, a2: &mut marume::metaball::Caster) { let _: marume::Result<marume::metaball::Edited> = marume::metaball::Edit::apply(a0, a1, a2); }
fn check_441() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Edit>(); }
fn check_442(a: marume::metaball::Edited) { if let marume::metaball::Edited { ball: f0, pick: f1, changed: f2, .. } = a { let f0: marume::metaball::BallId = f0; let f1: std::option::Option<marume::metaball::Pick> = f1; let f2: std::vec::Vec<marume::metaball::Ball> = f2; } }
fn check_443() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Edited>(); }
fn check_444(a: marume::metaball::Place) { if let marume::metaball::Place::At { 0: f0, .. } = a { let f0: marume::glam::DVec3 = f0; let _ = marume::metaball::Place::At { 0: f0 }; } }
fn check_445(a: marume::metaball::Place) { if let marume::metaball::Place::Picked { camera: f0, point_px: f1, offset: f2, .. } = a { let f0: marume::camera::Camera = f0; let f1: marume::glam::DVec2 = f1; let f2: f64 = f2; let _ = marume::metaball::Place::Picked { camera: f0, point_px: f1, offset: f2 }; } }
fn check_446() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Place>(); }
fn check_447(a: marume::metaball::Target) { if let marume::metaball::Target::Ball { 0: f0, .. } = a { let f0: marume::metaball::BallId = f0; let _ = marume::metaball::Target::Ball { 0: f0 }; } }
fn check_448(a: marume::metaball::Target) { if let marume::metaball::Target::Picked { 0: f0, 1: f1, .. } = a { let f0: marume::camera::Camera = f0; let f1: marume::glam::DVec2 = f1; let _ = marume::metaball::Target::Picked { 0: f0, 1: f1 }; } }
fn check_449() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Target>(); }
fn check_450(a: marume::metaball::Layer) { if let marume::metaball::Layer { .. } = a { } }
fn check_451() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Layer>(); }
fn check_452(a: marume::metaball::Ball) { if let marume::metaball::Ball { center: f0, radius: f1, density: f2, color: f3, scale: f4, rotation: f5, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: f64 = f1; let f2: f64 = f2; let f3: marume::glam::Vec3 = f3; let f4: marume::glam::DVec3 = f4; let f5: marume::glam::DQuat = f5; } }
fn check_453(a0: marume::glam::DVec3, a1: f64) { let _: marume::metaball::Ball = marume::metaball::Ball::new(a0, a1); }
fn check_454() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Ball>(); }
fn check_455(a: marume::metaball::BallId) { if let marume::metaball::BallId { 0: f0, .. } = a { let f0: u32 = f0; let _ = marume::metaball::BallId { 0: f0 }; } }
fn check_456(a0: marume::metaball::BallId) { let _: usize = marume::metaball::BallId::index(a0); }
fn check_457() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::Eq + std::cmp::Ord + std::cmp::PartialEq + std::cmp::PartialOrd + std::fmt::Debug + std::hash::Hash + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::BallId>(); }
fn check_458(a: marume::metaball::Metaballs) { if let marume::metaball::Metaballs { .. } = a { } }
fn check_459() { let _: usize = marume::metaball::Metaballs::MOST_BALLS; }
fn check_460(a0: f64, a1: std::vec::Vec<marume::metaball::Ball>) { let _: marume::Result<marume::metaball::Metaballs> = marume::metaball::Metaballs::new(a0, a1); }
fn check_461(a0: &marume::metaball::Metaballs) { let _: f64 = marume::metaball::Metaballs::threshold(a0); }
fn check_462(a0: &marume::metaball::Metaballs) { let _: &[marume::metaball::Ball] = marume::metaball::Metaballs::balls(a0); }
fn check_463(a0: &marume::metaball::Metaballs) { let _: std::option::Option<marume::mesh::Bounds> = marume::metaball::Metaballs::bounds(a0); }
fn check_464(a0: &marume::metaball::Metaballs) { let _: std::vec::Vec<marume::glam::DVec3> = marume::metaball::Metaballs::outline(a0); }
fn check_465() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Metaballs>(); }
fn check_466(a: marume::metaball::Pick) { if let marume::metaball::Pick { position: f0, normal: f1, shares: f2, on_ray: f3, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: marume::glam::DVec3 = f1; let f2: std::vec::Vec<(marume::metaball::BallId,f64,)> = f2; let f3: std::vec::Vec<marume::metaball::BallId> = f3; } }
fn check_467() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Pick>(); }
fn check_468(a: marume::metaball::Section) { if let marume::metaball::Section { .. } = a { } }
fn check_469(a0: [marume::glam::DVec3; 3], a1: marume::glam::DVec3) { let _: marume::Result<marume::metaball::Section> = marume::metaball::Section::through(a0, a1); }
fn check_470() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::Section>(); }
fn check_471(a: marume::metaball::GpuBall) { if let marume::metaball::GpuBall { center: f0, radius: f1, scale: f2, density: f3, rotation: f4, color: f5, .. } = a { let f0: marume::glam::Vec3 = f0; let f1: f32 = f1; let f2: marume::glam::Vec3 = f2; let f3: f32 = f3; let f4: marume::glam::Vec4 = f4; let f5: marume::glam::Vec3 = f5; } }
fn check_472(a0: &marume::metaball::Ball, a1: marume::glam::DVec3) { let _: marume::metaball::GpuBall = marume::metaball::GpuBall::new(a0, a1); }
fn check_473() { fn has<T: bytemuck::Pod + std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::metaball::GpuBall>(); }
fn check_474(a: marume::render::Materials) { if let marume::render::Materials { .. } = a { } }
fn check_475(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh) { let _: marume::render::Materials = marume::render::Materials::of_mesh(a0, a1); }
fn check_476(a0: &marume::gpu::Gpu, a1: &[marume::mesh::Material]) { let _: marume::render::Materials = marume::render::Materials::new(a0, a1); }
fn check_477() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Materials>(); }
fn check_478(a: marume::render::Polygons) { if let marume::render::Polygons { .. } = a { } }
fn check_479(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh) { let _: marume::Result<marume::render::Polygons> = marume::render::Polygons::new(a0, a1); }
fn check_480(a0: &marume::render::Polygons) { let _: marume::glam::DVec3 = marume::render::Polygons::origin(a0); }
fn check_481(a0: &marume::render::Polygons) { let _: &[marume::gpu::Draw] = marume::render::Polygons::draws(a0); }
fn check_482(a0: &marume::render::Polygons) { let _: &[marume::gpu::Lines] = marume::render::Polygons::outline(a0); }
fn check_483(a0: &marume::render::Polygons) { let _: u64 = marume::render::Polygons::triangle_count(a0); }
fn check_484(a0: &mut marume::render::Polygons) { let _: marume::Result<marume::wgpu::Buffer> = marume::render::Polygons::animate(a0); }
fn check_485(a0: &marume::render::Polygons, a1: &mut marume::wgpu::CommandEncoder) { let _: () = marume::render::Polygons::update(a0, a1); }
fn check_486() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Polygons>(); }
fn check_487(a: marume::render::Renderer) { if let marume::render::Renderer { .. } = a { } }
fn check_488(a0: &marume::gpu::Gpu) { let _: marume::render::Renderer = marume::render::Renderer::new(a0); }
fn check_489(a0: &mut marume::render::Renderer, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::render::Scene, a3: &marume::camera::Camera, a4: &marume::wgpu::TextureView, a5: marume::wgpu::TextureFormat) { let _: marume::Result<()> = marume::render::Renderer::draw(a0, a1, a2, a3, a4, a5); }
fn check_490(a0: &mut marume::render::Renderer, a1: &marume::render::Scene, a2: &marume::camera::Camera) { let _: marume::Result<marume::mesh::Texture> = marume::render::Renderer::image(a0, a1, a2); }
fn check_491(a0: &mut marume::render::Renderer, a1: &marume::render::Scene, a2: &marume::camera::Camera) { let _: marume::Result<std::vec::Vec<f32>> = marume::render::Renderer::distances(a0, a1, a2); }
fn check_492() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Renderer>(); }
fn check_493(a: marume::render::Background) { if let marume::render::Background::Studio { .. } = a { let _ = marume::render::Background::Studio {  }; } }
fn check_494(a: marume::render::Background) { if let marume::render::Background::Color { 0: f0, .. } = a { let f0: [u8; 3] = f0; let _ = marume::render::Background::Color { 0: f0 }; } }
fn check_495(a: marume::render::Background) { if let marume::render::Background::Transparent { .. } = a { let _ = marume::render::Background::Transparent {  }; } }
fn check_496() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Background>(); }
fn check_497(a: marume::render::Object) { if let marume::render::Object { origin: f0, draws: f1, shadow: f2, materials: f3, overlays: f4, wireframe: f5, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: &[marume::gpu::Draw] = f1; let f2: &[marume::gpu::Draw] = f2; let f3: std::option::Option<&marume::render::Materials> = f3; let f4: std::vec::Vec<marume::render::Overlay> = f4; let f5: bool = f5; } }
fn check_498(a0: marume::glam::DVec3, a1: &[marume::gpu::Draw]) { let _: marume::render::Object = marume::render::Object::new(a0, a1); }
fn check_499() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Object>(); }
fn check_500(a: marume::render::Overlay) { if let marume::render::Overlay { lines: f0, color: f1, width_px: f2, .. } = a { let f0: &[marume::gpu::Lines] = f0; let f1: [u8; 4] = f1; let f2: f32 = f2; } }
fn check_501(a0: &[marume::gpu::Lines], a1: [u8; 4], a2: f32) { let _: marume::render::Overlay = marume::render::Overlay::new(a0, a1, a2); }
fn check_502() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Overlay>(); }
fn check_503(a: marume::render::Scene) { if let marume::render::Scene { objects: f0, layers: f1, background: f2, floor: f3, antialias: f4, .. } = a { let f0: std::vec::Vec<marume::render::Object> = f0; let f1: std::vec::Vec<&marume::metaball::Layer> = f1; let f2: marume::render::Background = f2; let f3: std::option::Option<marume::mesh::Bounds> = f3; let f4: bool = f4; } }
fn check_504(a0: std::vec::Vec<marume::render::Object>) { let _: marume::render::Scene = marume::render::Scene::new(a0); }
fn check_505() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::render::Scene>(); }
fn check_506() { let _: &[&str] = marume::smooth::sample::NAMES; }
fn check_507(a0: &str) { let _: std::option::Option<marume::smooth::Plan> = marume::smooth::sample::named(a0); }
fn check_508() { let _: marume::smooth::Plan = marume::smooth::sample::face(); }
fn check_509() { let _: marume::smooth::Plan = marume::smooth::sample::torus(); }
fn check_510() { let _: marume::smooth::Plan = marume::smooth::sample::axes(); }
fn check_511() { let _: marume::smooth::Plan = marume::smooth::sample::tetrahedron(); }
fn check_512(a: marume::smooth::Base) { if let marume::smooth::Base { vertices: f0, faces: f1, .. } = a { let f0: std::vec::Vec<marume::glam::DVec3> = f0; let f1: std::vec::Vec<std::vec::Vec<u32>> = f1; } }
fn check_513(a0: &marume::smooth::Base) { let _: marume::Result<marume::mesh::Mesh> = marume::smooth::Base::to_mesh(a0); }
fn check_514() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::convert::From<&'static marume::mesh::Mesh> + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Base>(); }
fn check_515(a: marume::smooth::Constraint) { if let marume::smooth::Constraint { level: f0, demand: f1, .. } = a { let f0: u32 = f0; let f1: marume::smooth::Demand = f1; } }
fn check_516(a0: u32, a1: marume::smooth::Place, a2: marume::glam::DVec3) { let _: marume::smooth::Constraint = marume::smooth::Constraint::point(a0, a1, a2); }
fn check_517(a0: u32, a1: marume::smooth::Place, a2: marume::smooth::Place, a3: marume::glam::DVec3) { let _: marume::smooth::Constraint = marume::smooth::Constraint::tangent(a0, a1, a2, a3); }
fn check_518(a0: u32, a1: std::vec::Vec<(marume::smooth::Place,marume::glam::DVec3,)>, a2: bool) { let _: marume::smooth::Constraint = marume::smooth::Constraint::curve(a0, a1, a2); }
fn check_519(a0: &marume::smooth::Constraint) { let _: std::vec::Vec<marume::glam::DVec3> = marume::smooth::Constraint::targets(a0); }
fn check_520() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Constraint>(); }
fn check_521(a: marume::smooth::Decomposition) { if let marume::smooth::Decomposition { coarse: f0, details: f1, .. } = a { let f0: std::vec::Vec<marume::glam::DVec3> = f0; let f1: std::vec::Vec<std::vec::Vec<marume::glam::DVec3>> = f1; } }
fn check_522() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Decomposition>(); }
fn check_523(a: marume::smooth::Demand) { if let marume::smooth::Demand::Point { place: f0, target: f1, .. } = a { let f0: marume::smooth::Place = f0; let f1: marume::glam::DVec3 = f1; let _ = marume::smooth::Demand::Point { place: f0, target: f1 }; } }
fn check_524(a: marume::smooth::Demand) { if let marume::smooth::Demand::Tangent { place: f0, toward: f1, target: f2, .. } = a { let f0: marume::smooth::Place = f0; let f1: marume::smooth::Place = f1; let f2: marume::glam::DVec3 = f2; let _ = marume::smooth::Demand::Tangent { place: f0, toward: f1, target: f2 }; } }
fn check_525(a: marume::smooth::Demand) { if let marume::smooth::Demand::Curve { points: f0, closed: f1, .. } = a { let f0: std::vec::Vec<(marume::smooth::Place,marume::glam::DVec3,)> = f0; let f1: bool = f1; let _ = marume::smooth::Demand::Curve { points: f0, closed: f1 }; } }
fn check_526() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Demand>(); }
fn check_527(a: marume::smooth::Design) { if let marume::smooth::Design { .. } = a { } }
fn check_528(a0: &marume::gpu::Gpu, a1: marume::smooth::Plan, a2: marume::Watch) { let _: marume::Result<marume::smooth::Design> = marume::smooth::Design::new(a0, a1, a2); }
fn check_529(a0: &marume::smooth::Design) { let _: &marume::smooth::Plan = marume::smooth::Design::plan(a0); }
fn check_530(a0: &marume::smooth::Design) { let _: &marume::smooth::Wavelets = marume::smooth::Design::wavelets(a0); }
fn check_531(a0: &mut marume::smooth::Design, a1: usize, a2: marume::glam::DVec3) { let _: marume::Result<()> = marume::smooth::Design::set_target(a0, a1, a2); }
fn check_532(a0: &mut marume::smooth::Design, a1: usize, a2: &[marume::glam::DVec3]) { let _: marume::Result<()> = marume::smooth::Design::set_targets(a0, a1, a2); }
fn check_533(a0: &mut marume::smooth::Design, a1: marume::glam::DVec3) { let _: marume::Result<()> = marume::smooth::Design::set_gamma(a0, a1); }
fn check_534(a0: &mut marume::smooth::Design, a1: std::vec::Vec<marume::smooth::Constraint>, a2: marume::Watch) { let _: marume::Result<()> = marume::smooth::Design::set_constraints(a0, a1, a2); }
fn check_535(a0: &mut marume::smooth::Design, a1: marume::Watch) { let _: marume::Result<()> = marume::smooth::Design::solve(a0, a1); }
fn check_536(a0: &marume::smooth::Design) { let _: marume::Result<marume::mesh::Mesh> = marume::smooth::Design::mesh(a0); }
fn check_537(a0: &marume::smooth::Design, a1: u32) { let _: marume::Result<marume::mesh::Mesh> = marume::smooth::Design::level(a0, a1); }
fn check_538(a0: &marume::smooth::Design, a1: u32) { let _: marume::Result<std::vec::Vec<marume::glam::DVec3>> = marume::smooth::Design::positions(a0, a1); }
fn check_539(a0: &marume::smooth::Design, a1: marume::mesh::FaceId, a2: marume::glam::DVec3, a3: u32) { let _: marume::Result<(marume::smooth::Place,marume::glam::DVec3,)> = marume::smooth::Design::locate(a0, a1, a2, a3); }
fn check_540(a0: &marume::smooth::Design, a1: &marume::smooth::Place, a2: u32) { let _: marume::Result<marume::glam::DVec3> = marume::smooth::Design::position(a0, a1, a2); }
fn check_541(a0: &marume::smooth::Design) { let _: marume::Result<std::vec::Vec<f64>> = marume::smooth::Design::misses(a0); }
fn check_542() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Design>(); }
fn check_543(a: marume::smooth::Place) { if let marume::smooth::Place::Vertex { 0: f0, .. } = a { let f0: marume::mesh::VertexId = f0; let _ = marume::smooth::Place::Vertex { 0: f0 }; } }
fn check_544(a: marume::smooth::Place) { if let marume::smooth::Place::Face { face: f0, weights: f1, .. } = a { let f0: marume::mesh::FaceId = f0; let f1: std::vec::Vec<f64> = f1; let _ = marume::smooth::Place::Face { face: f0, weights: f1 }; } }
fn check_545() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Place>(); }
fn check_546(a: marume::smooth::Plan) { if let marume::smooth::Plan { base: f0, split: f1, levels: f2, gamma: f3, iterations: f4, constraints: f5, .. } = a { let f0: marume::smooth::Base = f0; let f1: marume::smooth::Split = f1; let f2: u32 = f2; let f3: marume::glam::DVec3 = f3; let f4: u32 = f4; let f5: std::vec::Vec<marume::smooth::Constraint> = f5; } }
fn check_547() { let _: u32 = marume::smooth::Plan::MOST_LEVELS; }
fn check_548() { let _: std::ops::RangeInclusive<f64> = marume::smooth::Plan::GAMMAS; }
fn check_549(a0: &marume::mesh::Mesh) { let _: marume::smooth::Plan = marume::smooth::Plan::new(a0); }
fn check_550() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Plan>(); }
fn check_551(a: marume::smooth::Split) { if let marume::smooth::Split::Triangles { .. } = a { let _ = marume::smooth::Split::Triangles {  }; } }
fn check_552(a: marume::smooth::Split) { if let marume::smooth::Split::Quads { .. } = a { let _ = marume::smooth::Split::Quads {  }; } }
fn check_553() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Split>(); }
fn check_554(a: marume::smooth::Wavelets) { if let marume::smooth::Wavelets { .. } = a { } }
fn check_555(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh, a2: marume::smooth::Split, a3: u32, a4: marume::Watch) { let _: marume::Result<marume::smooth::Wavelets> = marume::smooth::Wavelets::new(a0, a1, a2, a3, a4); }
fn check_556(a0: &marume::smooth::Wavelets, a1: u32) { let _: marume::Result<&marume::mesh::Mesh> = marume::smooth::Wavelets::flat(a0, a1); }
fn check_557(a0: &marume::smooth::Wavelets, a1: &[marume::glam::DVec3]) { let _: marume::Result<marume::smooth::Decomposition> = marume::smooth::Wavelets::analyze(a0, a1); }
fn check_558(a0: &marume::smooth::Wavelets, a1: &marume::smooth::Decomposition) { let _: marume::Result<std::vec::Vec<marume::glam::DVec3>> = marume::smooth::Wavelets::synthesize(a0, a1); }
fn check_559() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Wavelets>(); }
fn check_560(a: marume::smooth::Filter) { if let marume::smooth::Filter { lambda: f0, mu: f1, iterations: f2, .. } = a { let f0: f64 = f0; let f1: f64 = f1; let f2: u32 = f2; } }
fn check_561() { let _: f64 = marume::smooth::Filter::PASS_BAND; }
fn check_562() { let _: u32 = marume::smooth::Filter::MOST_ITERATIONS; }
fn check_563(a0: f64, a1: f64) { let _: marume::smooth::Filter = marume::smooth::Filter::with_pass_band(a0, a1); }
fn check_564(a0: &marume::smooth::Filter) { let _: f64 = marume::smooth::Filter::gain(a0); }
fn check_565(a0: &marume::smooth::Filter) { let _: marume::Result<()> = marume::smooth::Filter::check(a0); }
fn check_566() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Filter>(); }
fn check_567(a: marume::smooth::Hold) { if let marume::smooth::Hold::Fixed { .. } = a { let _ = marume::smooth::Hold::Fixed {  }; } }
fn check_568(a: marume::smooth::Hold) { if let marume::smooth::Hold::Slide { .. } = a { let _ = marume::smooth::Hold::Slide {  }; } }
fn check_569() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Hold>(); }
fn check_570(a: marume::smooth::Marks) { if let marume::smooth::Marks { lines: f0, region: f1, missed: f2, .. } = a { let f0: std::vec::Vec<[marume::mesh::VertexId; 2]> = f0; let f1: std::option::Option<std::vec::Vec<(marume::mesh::VertexId,f64,)>> = f1; let f2: std::vec::Vec<usize> = f2; } }
fn check_571(a0: &marume::mesh::Mesh, a1: &[marume::stroke::Stroke], a2: &marume::stroke::FeatureOptions) { let _: marume::Result<marume::smooth::Marks> = marume::smooth::Marks::of(a0, a1, a2); }
fn check_572() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Marks>(); }
fn check_573(a: marume::smooth::Options) { if let marume::smooth::Options { weights: f0, boundary: f1, pinned: f2, lines: f3, line_hold: f4, .. } = a { let f0: marume::smooth::Weights = f0; let f1: marume::smooth::Hold = f1; let f2: std::vec::Vec<marume::mesh::VertexId> = f2; let f3: std::vec::Vec<[marume::mesh::VertexId; 2]> = f3; let f4: marume::smooth::Hold = f4; } }
fn check_574() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Options>(); }
fn check_575(a: marume::smooth::Smoother) { if let marume::smooth::Smoother { .. } = a { } }
fn check_576(a0: &marume::gpu::Gpu, a1: &marume::mesh::Mesh, a2: &marume::smooth::Options) { let _: marume::Result<marume::smooth::Smoother> = marume::smooth::Smoother::new(a0, a1, a2); }
fn check_577(a0: &mut marume::smooth::Smoother, a1: &marume::smooth::Filter, a2: marume::Watch) { let _: marume::Result<()> = marume::smooth::Smoother::smooth(a0, a1, a2); }
fn check_578(a0: &mut marume::smooth::Smoother, a1: &[(marume::mesh::VertexId,f64,)], a2: &marume::smooth::Filter, a3: marume::Watch) { let _: marume::Result<std::vec::Vec<(marume::mesh::VertexId,marume::glam::DVec3,)>> = marume::smooth::Smoother::dab(a0, a1, a2, a3); }
fn check_579(a0: &mut marume::smooth::Smoother, a1: &[(marume::mesh::VertexId,marume::glam::DVec3,)]) { let _: marume::Result<()> = marume::smooth::Smoother::set_positions(a0, a1); }
fn check_580(a0: &marume::smooth::Smoother) { let _: marume::Result<std::vec::Vec<marume::glam::DVec3>> = marume::smooth::Smoother::read_positions(a0); }
fn check_581(a0: &marume::smooth::Smoother, a1: &marume::mesh::Mesh) { let _: marume::Result<marume::mesh::Mesh> = marume::smooth::Smoother::apply(a0, a1); }
fn check_582() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Smoother>(); }
fn check_583(a: marume::smooth::Weights) { if let marume::smooth::Weights::Uniform { .. } = a { let _ = marume::smooth::Weights::Uniform {  }; } }
fn check_584(a: marume::smooth::Weights) { if let marume::smooth::Weights::Cotangent { .. } = a { let _ = marume::smooth::Weights::Cotangent {  }; } }
fn check_585() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::smooth::Weights>(); }
fn check_586(a: marume::stroke::Cut) { if let marume::stroke::Cut { edges: f0, open_rims: f1, shut_edges: f2, .. } = a { let f0: std::vec::Vec<[marume::mesh::VertexId; 2]> = f0; let f1: usize = f1; let f2: usize = f2; } }
fn check_587() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Cut>(); }
fn check_588(a: marume::stroke::CutOptions) { if let marume::stroke::CutOptions { through: f0, cap: f1, .. } = a { let f0: bool = f0; let f1: bool = f1; } }
fn check_589() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::CutOptions>(); }
fn check_590(a0: &mut marume::mesh::edit::EditMesh, a1: &marume::stroke::Stroke, a2: &marume::stroke::CutOptions) { let _: marume::Result<marume::stroke::Cut> = marume::stroke::cut(a0, a1, a2); }
fn check_591(a: marume::stroke::Feature) { if let marume::stroke::Feature { lines: f0, faces: f1, .. } = a { let f0: std::vec::Vec<marume::stroke::Line> = f0; let f1: std::vec::Vec<marume::mesh::FaceId> = f1; } }
fn check_592() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Feature>(); }
fn check_593(a: marume::stroke::FeatureOptions) { if let marume::stroke::FeatureOptions { radius_px: f0, .. } = a { let f0: f64 = f0; } }
fn check_594() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::FeatureOptions>(); }
fn check_595(a: marume::stroke::Line) { if let marume::stroke::Line { vertices: f0, closed: f1, .. } = a { let f0: std::vec::Vec<marume::mesh::VertexId> = f0; let f1: bool = f1; } }
// marume::stroke::Line::new is generic: see tests/release/generic.rs
fn check_597(a0: &marume::stroke::Line) { let _: _ = marume::stroke::Line::edges(a0); }
fn check_598() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Line>(); }
fn check_599(a0: &mut marume::mesh::edit::EditMesh, a1: &marume::stroke::Stroke, a2: &marume::stroke::FeatureOptions) { let _: marume::Result<marume::stroke::Feature> = marume::stroke::feature(a0, a1, a2); }
fn check_600(a0: &marume::lattice::Lattice, a1: &[marume::stroke::Line]) { let _: marume::Result<marume::lattice::Lattice> = marume::stroke::cut_lattice(a0, a1); }
fn check_601(a0: &marume::lattice::Lattice, a1: &marume::stroke::Stroke, a2: bool) { let _: marume::Result<std::vec::Vec<marume::stroke::Line>> = marume::stroke::lattice_lines(a0, a1, a2); }
fn check_602(a: marume::stroke::Pieces) { if let marume::stroke::Pieces { .. } = a { } }
fn check_603(a0: &marume::mesh::Mesh) { let _: marume::stroke::Pieces = marume::stroke::Pieces::new(a0); }
fn check_604(a0: &marume::stroke::Pieces) { let _: &[std::vec::Vec<marume::mesh::FaceId>] = marume::stroke::Pieces::faces(a0); }
fn check_605(a0: &marume::stroke::Pieces) { let _: &[marume::mesh::Bounds] = marume::stroke::Pieces::bounds(a0); }
fn check_606(a0: &marume::stroke::Pieces, a1: &marume::lattice::Lattice, a2: usize) { let _: marume::Result<marume::lattice::Lattice> = marume::stroke::Pieces::extract(a0, a1, a2); }
fn check_607(a0: &marume::stroke::Pieces, a1: &marume::lattice::Lattice, a2: usize) { let _: marume::Result<marume::lattice::Lattice> = marume::stroke::Pieces::without(a0, a1, a2); }
fn check_608(a0: &marume::stroke::Pieces, a1: &marume::lattice::Lattice, a2: usize, a3: &marume::mesh::edit::Motion) { let _: marume::Result<marume::lattice::Lattice> = marume::stroke::Pieces::moved(a0, a1, a2, a3); }
fn check_609() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Pieces>(); }
fn check_610(a: marume::stroke::Sample) { if let marume::stroke::Sample { position_px: f0, pressure: f1, .. } = a { let f0: marume::glam::DVec2 = f0; let f1: f64 = f1; } }
fn check_611(a0: marume::glam::DVec2, a1: f64) { let _: marume::stroke::Sample = marume::stroke::Sample::new(a0, a1); }
fn check_612() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::convert::From<marume::glam::DVec2> + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Sample>(); }
fn check_613(a: marume::stroke::Mode) { if let marume::stroke::Mode::Paint { .. } = a { let _ = marume::stroke::Mode::Paint {  }; } }
fn check_614(a: marume::stroke::Mode) { if let marume::stroke::Mode::Snap { .. } = a { let _ = marume::stroke::Mode::Snap {  }; } }
fn check_615(a: marume::stroke::Mode) { if let marume::stroke::Mode::Pull { .. } = a { let _ = marume::stroke::Mode::Pull {  }; } }
fn check_616(a: marume::stroke::Mode) { if let marume::stroke::Mode::Split { .. } = a { let _ = marume::stroke::Mode::Split {  }; } }
fn check_617() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Mode>(); }
fn check_618(a: marume::stroke::Stroke) { if let marume::stroke::Stroke { camera: f0, points: f1, mode: f2, closed: f3, .. } = a { let f0: marume::camera::Camera = f0; let f1: std::vec::Vec<marume::stroke::Sample> = f1; let f2: marume::stroke::Mode = f2; let f3: bool = f3; } }
fn check_619() { let _: usize = marume::stroke::Stroke::MOST_POINTS; }
fn check_620() { let _: f64 = marume::stroke::Stroke::FARTHEST_PX; }
// marume::stroke::Stroke::new is generic: see tests/release/generic.rs
fn check_622() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::stroke::Stroke>(); }
fn check_623(a: marume::voxel::ffd::VolumeOptions) { if let marume::voxel::ffd::VolumeOptions { keep_grid: f0, sampling: f1, background: f2, .. } = a { let f0: bool = f0; let f1: std::option::Option<marume::voxel::ffd::Sampling> = f1; let f2: std::option::Option<f32> = f2; } }
fn check_624() { fn has<T: std::clone::Clone + std::default::Default + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::ffd::VolumeOptions>(); }
fn check_625(a: marume::voxel::ffd::Resampler) { if let marume::voxel::ffd::Resampler { .. } = a { } }
fn check_626(a0: &marume::gpu::Gpu, a1: marume::voxel::Grid, a2: marume::voxel::ffd::Sampling, a3: f32) { let _: marume::Result<marume::voxel::ffd::Resampler> = marume::voxel::ffd::Resampler::new(a0, a1, a2, a3); }
fn check_627(a0: &marume::voxel::ffd::Resampler) { let _: &marume::voxel::Voxels = marume::voxel::ffd::Resampler::voxels(a0); }
fn check_628(a0: marume::voxel::ffd::Resampler) { let _: marume::voxel::Voxels = marume::voxel::ffd::Resampler::into_voxels(a0); }
fn check_629(a0: &mut marume::voxel::ffd::Resampler, a1: &marume::voxel::Voxels, a2: &marume::voxel::ffd::Warp, a3: marume::Watch) { let _: marume::Result<()> = marume::voxel::ffd::Resampler::resample(a0, a1, a2, a3); }
fn check_630() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::ffd::Resampler>(); }
fn check_631(a: marume::voxel::ffd::Sampling) { if let marume::voxel::ffd::Sampling::Trilinear { .. } = a { let _ = marume::voxel::ffd::Sampling::Trilinear {  }; } }
fn check_632(a: marume::voxel::ffd::Sampling) { if let marume::voxel::ffd::Sampling::Nearest { .. } = a { let _ = marume::voxel::ffd::Sampling::Nearest {  }; } }
fn check_633() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::ffd::Sampling>(); }
fn check_634(a: marume::voxel::ffd::Warp) { if let marume::voxel::ffd::Warp { .. } = a { } }
fn check_635(a0: &marume::voxel::ffd::Warp, a1: &marume::voxel::Grid) { let _: marume::Result<marume::voxel::Grid> = marume::voxel::ffd::Warp::grown(a0, a1); }
fn check_636(a0: &marume::voxel::ffd::Warp, a1: &marume::gpu::Gpu, a2: &marume::voxel::Volume, a3: &marume::voxel::ffd::VolumeOptions, a4: marume::Watch) { let _: marume::Result<marume::voxel::Volume> = marume::voxel::ffd::Warp::volume(a0, a1, a2, a3, a4); }
fn check_637(a0: &marume::voxel::ffd::Warp, a1: &marume::lattice::Lattice) { let _: marume::Result<marume::lattice::Lattice> = marume::voxel::ffd::Warp::lattice(a0, a1); }
fn check_638(a0: &marume::voxel::ffd::Warp, a1: &marume::metaball::Metaballs) { let _: marume::Result<marume::metaball::Metaballs> = marume::voxel::ffd::Warp::metaballs(a0, a1); }
fn check_639(a0: &marume::lattice::animation::Cage) { let _: marume::Result<marume::voxel::ffd::Warp> = marume::voxel::ffd::Warp::new(a0); }
fn check_640(a0: &marume::voxel::ffd::Warp, a1: marume::glam::DVec3) { let _: marume::glam::DVec3 = marume::voxel::ffd::Warp::point(a0, a1); }
fn check_641(a0: &marume::voxel::ffd::Warp) { let _: std::option::Option<marume::glam::DVec3> = marume::voxel::ffd::Warp::fold(a0); }
fn check_642(a0: &marume::voxel::ffd::Warp, a1: marume::mesh::Bounds) { let _: bool = marume::voxel::ffd::Warp::tears(a0, a1); }
fn check_643() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::ffd::Warp>(); }
fn check_644() { let _: f32 = marume::voxel::sample::SKIN; }
fn check_645() { let _: f32 = marume::voxel::sample::BONE; }
fn check_646(a0: &marume::gpu::Gpu, a1: u32) { let _: marume::Result<marume::voxel::Volume> = marume::voxel::sample::head(a0, a1); }
fn check_647(a0: &marume::gpu::Gpu, a1: u32) { let _: marume::Result<marume::voxel::Volume> = marume::voxel::sample::clay(a0, a1); }
fn check_648(a: marume::voxel::Dab) { if let marume::voxel::Dab { tool: f0, center: f1, radius: f2, strength: f3, .. } = a { let f0: marume::voxel::Tool = f0; let f1: marume::glam::DVec3 = f1; let f2: f64 = f2; let f3: f64 = f3; } }
fn check_649(a0: marume::voxel::Tool, a1: marume::glam::DVec3, a2: f64) { let _: marume::voxel::Dab = marume::voxel::Dab::new(a0, a1, a2); }
fn check_650() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Dab>(); }
fn check_651(a: marume::voxel::Tool) { if let marume::voxel::Tool::Add { .. } = a { let _ = marume::voxel::Tool::Add {  }; } }
fn check_652(a: marume::voxel::Tool) { if let marume::voxel::Tool::Carve { .. } = a { let _ = marume::voxel::Tool::Carve {  }; } }
fn check_653(a: marume::voxel::Tool) { if let marume::voxel::Tool::Smooth { .. } = a { let _ = marume::voxel::Tool::Smooth {  }; } }
fn check_654() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Tool>(); }
fn check_655(a: marume::voxel::Caster) { if let marume::voxel::Caster { .. } = a { } }
fn check_656(a0: &marume::gpu::Gpu) { let _: marume::voxel::Caster = marume::voxel::Caster::new(a0); }
fn check_657(a0: &mut marume::voxel::Caster, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::voxel::Voxels, a3: &marume::camera::Camera, a4: &marume::voxel::ViewOptions) { let _: marume::Result<()> = marume::voxel::Caster::cast(a0, a1, a2, a3, a4); }
fn check_658(a0: &mut marume::voxel::Caster, a1: &mut marume::wgpu::CommandEncoder, a2: &marume::voxel::Voxels, a3: &marume::camera::Camera, a4: &marume::voxel::ViewOptions) { let _: marume::Result<()> = marume::voxel::Caster::recast(a0, a1, a2, a3, a4); }
fn check_659(a0: &marume::voxel::Caster) { let _: std::option::Option<&marume::metaball::Layer> = marume::voxel::Caster::layer(a0); }
fn check_660(a0: &marume::voxel::Caster) { let _: marume::Result<marume::voxel::Work> = marume::voxel::Caster::read_work(a0); }
fn check_661() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Caster>(); }
fn check_662(a: marume::voxel::Pick) { if let marume::voxel::Pick { position: f0, normal: f1, voxel: f2, value: f3, .. } = a { let f0: marume::glam::DVec3 = f0; let f1: marume::glam::DVec3 = f1; let f2: marume::glam::UVec3 = f2; let f3: f32 = f3; } }
fn check_663() { fn has<T: serde::Serialize + std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Pick>(); }
fn check_664(a: marume::voxel::ViewOptions) { if let marume::voxel::ViewOptions { cast: f0, translucent: f1, dense: f2, skip_empty: f3, .. } = a { let f0: marume::metaball::CastOptions = f0; let f1: bool = f1; let f2: std::option::Option<f32> = f2; let f3: bool = f3; } }
fn check_665() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::ViewOptions>(); }
fn check_666(a: marume::voxel::Work) { if let marume::voxel::Work { rays: f0, cells: f1, .. } = a { let f0: u64 = f0; let f1: u64 = f1; } }
fn check_667() { fn has<T: std::clone::Clone + std::cmp::Eq + std::cmp::PartialEq + std::default::Default + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Work>(); }
fn check_668(a: marume::voxel::Change) { if let marume::voxel::Change { .. } = a { } }
fn check_669(a0: &marume::voxel::Change) { let _: bool = marume::voxel::Change::is_empty(a0); }
fn check_670(a0: &marume::voxel::Change) { let _: bool = marume::voxel::Change::grew(a0); }
fn check_671(a0: &marume::voxel::Change) { let _: usize = marume::voxel::Change::brick_count(a0); }
fn check_672(a0: &marume::voxel::Change) { let _: usize = marume::voxel::Change::bytes(a0); }
fn check_673(a0: &marume::voxel::Change) { let _: std::option::Option<marume::mesh::Bounds> = marume::voxel::Change::bounds(a0); }
fn check_674(a0: &marume::voxel::Change, a1: &mut marume::voxel::Volume) { let _: marume::Result<()> = marume::voxel::Change::apply(a0, a1); }
fn check_675(a0: &marume::voxel::Change, a1: &mut marume::voxel::Volume) { let _: marume::Result<()> = marume::voxel::Change::revert(a0, a1); }
fn check_676() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Change>(); }
fn check_677(a: marume::voxel::Edit) { if let marume::voxel::Edit::Dab { tool: f0, place: f1, radius: f2, strength: f3, .. } = a { let f0: marume::voxel::Tool = f0; let f1: marume::metaball::Place = f1; let f2: f64 = f2; let f3: f64 = f3; let _ = marume::voxel::Edit::Dab { tool: f0, place: f1, radius: f2, strength: f3 }; } }
fn check_678(a: marume::voxel::Edit) { if let marume::voxel::Edit::Inspect { 0: f0, 1: f1, .. } = a { let f0: marume::camera::Camera = f0; let f1: marume::glam::DVec2 = f1; let _ = marume::voxel::Edit::Inspect { 0: f0, 1: f1 }; } }
fn check_679(a0: &marume::voxel::Edit, a1: &mut marume::voxel::Voxels) { let _: marume::Result<marume::voxel::Edited> = marume::voxel::Edit::apply(a0, a1); }
fn check_680() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Edit>(); }
fn check_681(a: marume::voxel::Edited) { if let marume::voxel::Edited { pick: f0, changed: f1, .. } = a { let f0: std::option::Option<marume::voxel::Pick> = f0; let f1: std::option::Option<marume::mesh::Bounds> = f1; } }
fn check_682() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Edited>(); }
fn check_683(a: marume::voxel::Grid) { if let marume::voxel::Grid { .. } = a { } }
fn check_684() { let _: u32 = marume::voxel::Grid::MOST_A_SIDE; }
fn check_685() { let _: u64 = marume::voxel::Grid::MOST_VOXELS; }
fn check_686(a0: marume::glam::UVec3, a1: marume::glam::DVec3, a2: marume::glam::DVec3) { let _: marume::Result<marume::voxel::Grid> = marume::voxel::Grid::new(a0, a1, a2); }
fn check_687(a0: marume::glam::UVec3, a1: marume::glam::DAffine3) { let _: marume::Result<marume::voxel::Grid> = marume::voxel::Grid::oriented(a0, a1); }
fn check_688(a0: &marume::voxel::Grid) { let _: marume::glam::UVec3 = marume::voxel::Grid::dims(a0); }
fn check_689(a0: &marume::voxel::Grid) { let _: usize = marume::voxel::Grid::voxel_count(a0); }
fn check_690(a0: &marume::voxel::Grid) { let _: marume::glam::DVec3 = marume::voxel::Grid::spacing(a0); }
fn check_691(a0: &marume::voxel::Grid) { let _: marume::glam::DVec3 = marume::voxel::Grid::origin(a0); }
fn check_692(a0: &marume::voxel::Grid) { let _: marume::glam::DAffine3 = marume::voxel::Grid::world_from_index(a0); }
fn check_693(a0: &marume::voxel::Grid) { let _: marume::glam::DMat3 = marume::voxel::Grid::directions(a0); }
fn check_694(a0: &marume::voxel::Grid) { let _: marume::mesh::Bounds = marume::voxel::Grid::bounds(a0); }
fn check_695(a0: &marume::voxel::Grid, a1: usize) { let _: marume::voxel::Grid = marume::voxel::Grid::coarsened(a0, a1); }
fn check_696(a0: &marume::voxel::Grid) { let _: [marume::glam::DVec3; 8] = marume::voxel::Grid::corners(a0); }
fn check_697() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Grid>(); }
fn check_698(a: marume::voxel::Voxels) { if let marume::voxel::Voxels { .. } = a { } }
fn check_699(a0: &mut marume::voxel::Voxels, a1: &marume::voxel::Dab) { let _: marume::Result<std::option::Option<marume::mesh::Bounds>> = marume::voxel::Voxels::dab(a0, a1); }
fn check_700(a0: &marume::voxel::Voxels, a1: &marume::camera::Camera, a2: marume::glam::DVec2, a3: std::option::Option<marume::metaball::Section>) { let _: marume::Result<std::option::Option<marume::voxel::Pick>> = marume::voxel::Voxels::pick(a0, a1, a2, a3); }
fn check_701(a0: &mut marume::voxel::Voxels, a1: &marume::voxel::Volume) { let _: marume::Result<marume::voxel::Change> = marume::voxel::Voxels::end_stroke(a0, a1); }
fn check_702(a0: &mut marume::voxel::Voxels, a1: &marume::voxel::Change) { let _: marume::Result<()> = marume::voxel::Voxels::apply(a0, a1); }
fn check_703(a0: &mut marume::voxel::Voxels, a1: &marume::voxel::Change) { let _: marume::Result<()> = marume::voxel::Voxels::revert(a0, a1); }
fn check_704(a0: &marume::gpu::Gpu, a1: &marume::voxel::Volume) { let _: marume::Result<marume::voxel::Voxels> = marume::voxel::Voxels::new(a0, a1); }
fn check_705(a0: &marume::voxel::Voxels) { let _: marume::Result<marume::voxel::Volume> = marume::voxel::Voxels::read(a0); }
fn check_706(a0: &marume::voxel::Voxels) { let _: &marume::voxel::Grid = marume::voxel::Voxels::grid(a0); }
fn check_707(a0: &marume::voxel::Voxels) { let _: f32 = marume::voxel::Voxels::iso(a0); }
fn check_708(a0: &mut marume::voxel::Voxels, a1: f32) { let _: marume::Result<()> = marume::voxel::Voxels::set_iso(a0, a1); }
fn check_709() { fn has<T: std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Voxels>(); }
fn check_710(a: marume::voxel::Volume) { if let marume::voxel::Volume { .. } = a { } }
fn check_711(a0: &marume::voxel::Volume) { let _: std::vec::Vec<marume::glam::DVec3> = marume::voxel::Volume::outline(a0); }
fn check_712(a0: marume::voxel::Grid, a1: std::vec::Vec<f32>) { let _: marume::Result<marume::voxel::Volume> = marume::voxel::Volume::new(a0, a1); }
fn check_713(a0: &marume::voxel::Volume) { let _: &marume::voxel::Grid = marume::voxel::Volume::grid(a0); }
fn check_714(a0: &marume::voxel::Volume) { let _: &[f32] = marume::voxel::Volume::values(a0); }
fn check_715(a0: &marume::voxel::Volume) { let _: [f32; 2] = marume::voxel::Volume::range(a0); }
fn check_716(a0: &marume::voxel::Volume) { let _: f32 = marume::voxel::Volume::iso(a0); }
fn check_717(a0: &marume::voxel::Volume) { let _: std::option::Option<f32> = marume::voxel::Volume::given_iso(a0); }
fn check_718(a0: &mut marume::voxel::Volume, a1: f32) { let _: marume::Result<()> = marume::voxel::Volume::set_iso(a0, a1); }
fn check_719(a0: &marume::voxel::Volume) { let _: bool = marume::voxel::Volume::is_labels(a0); }
fn check_720(a0: &mut marume::voxel::Volume, a1: bool) { let _: () = marume::voxel::Volume::set_labels(a0, a1); }
fn check_721(a0: &marume::voxel::Volume) { let _: std::option::Option<(&[[u8; 4]; 256],&[u8],)> = marume::voxel::Volume::colors(a0); }
fn check_722(a0: &mut marume::voxel::Volume, a1: [[u8; 4]; 256], a2: std::vec::Vec<u8>) { let _: marume::Result<()> = marume::voxel::Volume::set_colors(a0, a1, a2); }
fn check_723() { fn has<T: std::clone::Clone + std::cmp::PartialEq + std::fmt::Debug + std::marker::Send + std::marker::Sync>() {} has::<marume::voxel::Volume>(); }
fn check_724(a: marume::Error) { if let marume::Error::Io { path: f0, source: f1, .. } = a { let f0: std::path::PathBuf = f0; let f1: std::io::Error = f1; } }
fn check_725(a: marume::Error) { if let marume::Error::Format { path: f0, place: f1, cause: f2, .. } = a { let f0: std::path::PathBuf = f0; let f1: std::string::String = f1; let f2: std::string::String = f2; } }
fn check_726(a: marume::Error) { if let marume::Error::Invalid { 0: f0, .. } = a { let f0: std::string::String = f0; let _ = marume::Error::Invalid { 0: f0 }; } }
fn check_727(a: marume::Error) { if let marume::Error::Limit { 0: f0, .. } = a { let f0: std::string::String = f0; let _ = marume::Error::Limit { 0: f0 }; } }
fn check_728(a: marume::Error) { if let marume::Error::Gpu { 0: f0, .. } = a { let f0: std::string::String = f0; let _ = marume::Error::Gpu { 0: f0 }; } }
fn check_729(a: marume::Error) { if let marume::Error::Cancelled { .. } = a { let _ = marume::Error::Cancelled {  }; } }
fn check_730() { fn has<T: std::error::Error + std::fmt::Debug + std::fmt::Display + std::marker::Send + std::marker::Sync>() {} has::<marume::Error>(); }
fn check_731() { use marume::Result; }
fn check_732(a: marume::Watch) { if let marume::Watch { .. } = a { } }
fn check_733() { let _: marume::Watch = marume::Watch::NONE; }
fn check_734(a0: &(dyn std::ops::Fn(f64) -> std::ops::ControlFlow<()> + std::marker::Sync)) { let _: marume::Watch = marume::Watch::new(a0); }
fn check_735(a0: marume::Watch, a1: std::ops::Range<f64>) { let _: marume::Watch = marume::Watch::part(a0, a1); }
fn check_736(a0: marume::Watch, a1: f64) { let _: marume::Result<()> = marume::Watch::report(a0, a1); }
fn check_737() { fn has<T: std::clone::Clone + std::fmt::Debug + std::marker::Copy + std::marker::Send + std::marker::Sync>() {} has::<marume::Watch>(); }
