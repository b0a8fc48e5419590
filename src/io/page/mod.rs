//! Web pages that hold a lattice and round it in the browser. `docs/web.md` is their manual.
//!
//! ```
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::io::{MeshFile, page};
//!
//! let (gpu, folder) = (Gpu::new(&GpuOptions::default())?, tempfile::tempdir()?);
//! let model = MeshFile::from(marume::lattice::shapes::torus(12, 8)?);
//! let mut options = page::PageOptions::default();
//! options.title = "A torus".into();
//! let summary = page::write(&gpu, folder.path().join("torus.html"), &model, &options)?;
//! assert!(summary.model_bytes < 1000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod html;
mod kernels;
mod minify;
mod pack;
mod still;

use std::path::{Path, PathBuf};

use super::{MeshFile, mrl, write_atomically};
use crate::camera::{Camera, CameraOptions};
use crate::gpu::Gpu;
use crate::lattice::{Lattice, Scheme, Surface};
use crate::mesh::repair::{Fault, Manifold, Repairs};
use crate::render::Background;
use crate::{Error, Result};
use html::Script;
use still::Still;

/// What `make viewer` makes of `web/src`, after a line with their checksum.
const BUNDLE: &str = include_str!("../../../web/dist/viewer.js");
const SCRIPT_NAME: &str = "marume-viewer.js";

/// The viewer builds its tables in JavaScript, which takes seconds from the first of these on.
const MANY_PATCHES: usize = 200_000;
const MAX_PATCHES: usize = 2_000_000;

/// How a page looks, and what files it is made of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PageOptions {
    /// Any text. If empty, as by default, the page's file name without its extension.
    pub title: String,
    /// The first view. What it leaves open is chosen to frame the model throughout its clip.
    pub camera: CameraOptions,
    /// What lies behind the model.
    pub background: Background,
    /// Whether the lattice's edges are shown at first.
    pub lattice: bool,
    /// Whether the model casts shadows on itself; on by default.
    pub shadows: bool,
    /// Whether its hollows are darker; on by default.
    pub ambient_occlusion: bool,
    /// The clip of the model's rig that plays, counted from 0.
    pub clip: usize,
    /// As [`mrl::MrlOptions::bits`].
    pub bits: u32,
    /// Writes the viewer, the model and the still picture as files beside the page, for a site.
    pub separate: bool,
}

// Its earlier name.
#[doc(hidden)]
pub use PageOptions as Options;

impl Default for PageOptions {
    fn default() -> Self {
        Self {
            title: String::new(),
            camera: CameraOptions::default(),
            background: Background::default(),
            lattice: false,
            shadows: true,
            ambient_occlusion: true,
            clip: 0,
            bits: mrl::MrlOptions::default().bits,
            separate: false,
        }
    }
}

/// What was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Every file with its size in bytes, the page last.
    pub files: Vec<(PathBuf, usize)>,
    /// The size of the model as `.mrl`.
    pub model_bytes: usize,
    /// The first view.
    pub camera: Camera,
    /// Repairs, and whatever else a user should know.
    pub warnings: Vec<String>,
}

/// Writes a page that shows `model`. The GPU draws its still picture.
///
/// # Errors
/// If `path` does not end in `.html` or `.htm`, the model cannot be rounded, has over 2 million
/// patches or lacks the clip, an option is out of range, or a file cannot be written. An older
/// page is then left as it was.
pub fn write(
    gpu: &Gpu,
    path: impl AsRef<Path>,
    model: &MeshFile,
    options: &PageOptions,
) -> Result<Summary> {
    write_mrl(gpu, path, &encode(model, options)?, options)
}

/// As [`write()`], for the content of an `.mrl` file. It goes into the page as it is, unless a face
/// must be cut up.
///
/// # Errors
/// As [`write()`], or if the content is damaged.
pub fn write_mrl(
    gpu: &Gpu,
    path: impl AsRef<Path>,
    mrl: &[u8],
    options: &PageOptions,
) -> Result<Summary> {
    let path = path.as_ref();
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension != "html" && extension != "htm" {
        let path = path.display();
        return Err(Error::Invalid(format!(
            "{path}: the name of a page ends in .html"
        )));
    }
    let decode = |bytes: &[u8]| mrl::decode("the model".as_ref(), bytes);
    let (mut mrl, mut model) = (mrl.to_vec(), decode(mrl)?);
    if options.clip >= model.rig.clips.len().max(1) {
        let cause = format!("the model has no clip {}", options.clip);
        return Err(Error::Invalid(cause));
    }
    let mut surface = Surface::new(gpu, &model.lattice)?;
    let mut warnings = Vec::from_iter(surface.repairs().iter().map(ToString::to_string));
    let cuts = [Fault::ConcaveFace, Fault::RepeatedVertex];
    if surface
        .repairs()
        .iter()
        .any(|repair| cuts.contains(&repair.fault))
    {
        model.lattice = repaired(model.lattice);
        mrl = encode(&model, options)?;
        model = decode(&mrl)?;
        surface = Surface::new(gpu, &model.lattice)?;
    }
    let (patches, advice) = (surface.patch_count(), "`fit` makes a smaller lattice");
    if patches > MAX_PATCHES {
        return Err(Error::Limit(format!(
            "the model has {patches} patches, and a page takes {MAX_PATCHES}; {advice}"
        )));
    } else if patches > MANY_PATCHES {
        warnings.push(format!(
            "with {patches} patches the page will be slow to open; {advice}"
        ));
    }

    let still = Still::new(gpu, &model, &surface, options)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let title = if options.title.is_empty() {
        &*stem
    } else {
        &options.title
    };
    let (model_bytes, mut files) = (mrl.len(), Vec::new());
    let page = if options.separate {
        // These names keep clear of the model and the texture that the page was made from.
        let paths = ["page.mrl", "page.jpg"].map(|ending| path.with_extension(ending));
        let [a, b] =
            (paths.each_ref()).map(|path| html::file_url(path.file_name().unwrap_or_default()));
        files.extend(viewer_files(path));
        files.extend(paths.into_iter().zip([mrl, still.jpeg.clone()]));
        html::page(title, &still, Script::Url(SCRIPT_NAME), [&a, &b], options)
    } else {
        let kernels = pack::pack(&kernels::minified(Some(&model)));
        let script = script(&html::data_url("", &kernels));
        let (a, b) = (
            html::data_url("", &mrl),
            html::data_url("image/jpeg", &still.jpeg),
        );
        html::page(title, &still, Script::Text(&script), [&a, &b], options)
    };
    files.push((path.to_owned(), page.into_bytes()));
    for (path, bytes) in &files {
        write_atomically(path, |out| out.write_all(bytes))?;
    }
    Ok(Summary {
        files: Vec::from_iter(files.into_iter().map(|(path, bytes)| (path, bytes.len()))),
        model_bytes,
        camera: still.camera,
        warnings,
    })
}

fn encode(model: &MeshFile, options: &PageOptions) -> Result<Vec<u8>> {
    let options = mrl::MrlOptions {
        bits: options.bits,
        ..Default::default()
    };
    // The viewer has no use for nodes.
    let mut model = model.clone();
    model.rig.nodes = Default::default();
    mrl::encode(&model, &options)
}

/// The lattice with its faces as rounding repairs them. The viewer makes every repair but cutting.
fn repaired(lattice: Lattice) -> Lattice {
    let cut_concave = lattice.scheme() == Scheme::Lattice;
    let Manifold {
        half_edges,
        corners,
        faces,
    } = Manifold::new(lattice.mesh(), cut_concave, &mut Repairs::default());
    let starts = half_edges
        .faces()
        .filter_map(|face| half_edges.sides(face).next());
    let starts = starts.map(|h| h.0).chain([corners.len() as u32]).collect();
    let mesh = lattice.mesh().rearranged(starts, &corners, &faces);
    lattice.with_mesh(mesh)
}

fn script(kernels_url: &str) -> String {
    let code = BUNDLE.split_once('\n').map_or(BUNDLE, |(_, code)| code);
    code.replace("MARUME_KERNELS", &format!("\"{kernels_url}\""))
}

/// The script and the kernels for any model, beside `page`.
///
/// The kernels are a file of their own, since as text in the script they would cost gzip a
/// kilobyte more. Their name tells their content, so that no cache can pair two versions.
fn viewer_files(page: &Path) -> [(PathBuf, Vec<u8>); 2] {
    let kernels = pack::pack(&kernels::minified(None));
    let name = format!("marume-viewer-{:08x}.bin", crc32fast::hash(&kernels));
    let script = script(&name).into_bytes();
    [
        (page.with_file_name(name), kernels),
        (page.with_file_name(SCRIPT_NAME), script),
    ]
}
