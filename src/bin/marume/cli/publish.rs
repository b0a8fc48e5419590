//! `marume publish`.

use std::path::PathBuf;
use std::sync::Arc;

use marume::io::{self, page};
use marume::lattice::Scheme;
use marume::render::Background;
use marume::{Error, Result};
use serde_json::json;

use crate::cli::context::{Context, Report, about};
use crate::cli::parse;
use crate::cli::render::CameraArgs;
use crate::cli::render::cast::{choose_clip, set_texture};

/// Write a web page that rounds a lattice in the browser
#[derive(clap::Args)]
pub struct Args {
    /// The model to show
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
    /// A PNG or JPEG image to use instead of the model's own materials
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
    /// studio, transparent, black, white or a colour such as '#ff00ff'
    #[arg(long, value_name = "COLOR", value_parser = parse::background, default_value = "studio")]
    background: Background,
    /// Play this clip of the model's rig, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "NAME")]
    clip: Option<String>,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let mut model = context.read(&args.input)?;
    let in_model = |cause: String| about(&args.input, cause);
    model
        .lattice
        .set_scheme(args.scheme.unwrap_or(model.lattice.scheme()));
    if let Some(path) = &args.texture {
        if model.lattice.mesh().uvs().is_none() {
            return Err(in_model(
                "it has no texture coordinates for --texture".into(),
            ));
        }
        set_texture(&mut model.lattice, Arc::new(io::png::read(path)?))?;
    }
    let mut options = page::PageOptions::default();
    let clip = choose_clip(&model.rig, args.clip.as_deref()).map_err(in_model)?;
    options.clip = clip.unwrap_or(options.clip);
    options.title = args.title.unwrap_or_default();
    options.bits = args.bits.unwrap_or(options.bits);
    (options.camera, options.background) = (args.camera.options(), args.background);
    (options.lattice, options.separate) = (args.lattice, args.separate);

    // Encoding an .mrl file again would round it twice, and make a coarse one larger.
    let untouched = args.bits.is_none() && args.scheme.is_none() && args.texture.is_none();
    let content = (untouched && args.input.is_file()).then(|| std::fs::read(&args.input).ok());
    let gpu = context.gpu()?;
    let summary = match content
        .flatten()
        .filter(|bytes| bytes.starts_with(b"\x89MRL"))
    {
        Some(bytes) => page::write_mrl(&gpu, &args.output, &bytes, &options),
        None => page::write(&gpu, &args.output, &model, &options),
    };
    let summary = summary.map_err(|error| match error {
        Error::Invalid(cause) | Error::Limit(cause) => in_model(cause),
        other => other,
    })?;
    context.warn(&args.input, &summary.warnings);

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
