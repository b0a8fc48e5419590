//! The flags that place a camera.

use marume::Result;
use marume::camera::{self, Camera, CameraOptions};
use marume::glam::DVec3;
use marume::mesh::Bounds;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraArgs {
    /// Where the camera is [default: where it sees the whole model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// The point that it looks at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The direction that is upright in the picture [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// The vertical field of view in degrees [default: 40]
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    fov: Option<f64>,
    /// The picture's size in pixels [default: 1024x768; a window of 1280x720]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,
}

impl CameraArgs {
    /// The camera that the flags ask for; what they leave open is chosen to frame `bounds`.
    pub fn camera(&self, bounds: Bounds) -> Result<Camera> {
        Camera::framing(&camera::corners(bounds), &self.options())
    }

    pub fn options(&self) -> CameraOptions {
        let mut options = CameraOptions::default();
        (options.eye, options.target, options.up) = (self.eye, self.target, self.up);
        options.fov = self.fov.unwrap_or(options.fov);
        options.size = self.size.unwrap_or(options.size);
        options
    }
}

fn vector(text: &str) -> Result<DVec3, String> {
    let numbers = text.split(',').map(|part| part.trim().parse::<f64>().ok());
    match numbers.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, z]) if DVec3::new(x, y, z).is_finite() => Ok(DVec3::new(x, y, z)),
        _ => Err("expected three finite numbers, such as 0,-1.5,4".into()),
    }
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let sides = text.split(['x', 'X']).map(|side| side.trim().parse().ok());
    match sides.collect::<Option<Vec<u32>>>().as_deref() {
        Some(&[width, height]) if width > 0 && height > 0 => Ok([width, height]),
        _ => Err("expected a width and a height of 1 or more, such as 800x600".into()),
    }
}
