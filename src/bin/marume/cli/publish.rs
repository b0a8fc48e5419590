//! `marume publish`.

use std::path::PathBuf;
use std::sync::Arc;

use marume::Result;
use marume::io::{self, FileKind, Output, SaveOptions};
use marume::lattice::Scheme;
use marume::model::{Kind, Rounding};
use marume::render::Background;
use marume::scene::Object;
use serde_json::json;

use crate::args::{CameraArgs, Context, Report, RoundingArgs, ShadingArgs, about, parse};

/// Write a web page that rounds a lattice in the browser
#[derive(clap::Args)]
pub struct Args {
    /// The mesh, lattice, design or project to show
    input: PathBuf,
    /// The page to write, which needs no other file
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// For a site: write the viewer, the model and the still picture as files beside the page
    #[arg(long)]
    separate: bool,
    /// The page's title [default: the name of its file]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Round positions to 2^N steps along the longest side, from 4 to 24 [default: 16, and an .mrl
    /// file as it is]
    #[arg(long, value_name = "N", value_parser = parse::bits())]
    bits: Option<u32>,
    /// The rule that makes the surface [default: the file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme)]
    scheme: Option<Scheme>,
    /// Show the lattice's edges at first
    #[arg(long)]
    lattice: bool,
    /// A PNG, JPEG, WebP, BMP or TGA image to use instead of the model's own materials
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
    /// studio, transparent, black, white or a colour such as '#ff00ff'
    #[arg(long, value_name = "COLOR", value_parser = parse::background, default_value = "studio")]
    background: Background,
    /// Play this clip of the model's rig, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "NAME")]
    clip: Option<String>,
    #[command(flatten)]
    shading: ShadingArgs,
    #[command(flatten)]
    rounding: RoundingArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let (input, kind) = (&args.input, FileKind::of(&args.input));
    let not_a_page = || about(&args.output, "the name of a page ends in .html");
    (Output::of(&args.output)
        .ok()
        .filter(|&output| output == Output::Page))
    .ok_or_else(not_a_page)?;
    if kind != FileKind::Project && input.exists() {
        kind.require(&[Kind::Mesh], input)?;
    }
    let mut options = args.rounding.load_options(context, Rounding::Publish);
    (options.scheme, options.clip) = (args.scheme, args.clip);
    let mut scene = context.load(input, &options)?.scene;
    if let Some(path) = &args.texture {
        let has_uvs = |o: &Object| {
            o.as_mesh()
                .is_some_and(|m| m.lattice.mesh().uvs().is_some())
        };
        if !scene.shown().any(has_uvs) {
            return Err(about(input, "it has no texture coordinates for --texture"));
        }
        let texture = Arc::new(io::png::read(path)?);
        let mapped = scene.objects.iter_mut().filter(|object| has_uvs(object));
        for model in mapped.filter_map(|object| object.model_mut().as_mesh_mut()) {
            model.set_texture(Arc::clone(&texture))?;
        }
    }
    let mut options = SaveOptions::default();
    let page = &mut options.page;
    page.title = args.title.unwrap_or_default();
    (page.bits, options.encode_again) = (args.bits.unwrap_or(page.bits), args.bits.is_some());
    (page.camera, page.background) = (args.camera.over(scene.camera), args.background);
    (page.shadows, page.ambient_occlusion) = args.shading.chosen();
    (page.lattice, page.separate) = (args.lattice, args.separate);
    let saved = context.save(&args.output, &scene, &options);
    let summary = (saved.map_err(|error| error.in_file(input))?.page).ok_or_else(not_a_page)?;

    let (output, model_bytes) = (args.output.to_string_lossy(), summary.model_bytes);
    let bytes: usize = summary.files.iter().map(|file| file.1).sum();
    let files = Vec::from_iter(summary.files.iter().map(|file| file.0.to_string_lossy()));
    Ok(Report {
        text: format!(
            "{}: {bytes} bytes, with a model of {model_bytes}",
            files.join(", ")
        ),
        json: json!({
            "output": output,
            "files": files,
            "bytes": bytes,
            "model_bytes": model_bytes,
            "camera": summary.camera,
        }),
    })
}
