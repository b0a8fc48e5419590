//! The flags that place a camera.

use marume::Result;
use marume::camera::{self, Camera, CameraOptions};
use marume::glam::DVec3;
use marume::mesh::Bounds;

use super::parse::{direction, size, vector};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraArgs {
    /// Where the camera is [default: where it sees the whole model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// The point that it looks at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// The direction that is upright in the picture, or an axis such as z, which medical scans
    /// and most CAD models need [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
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
        self.over(None)
    }

    /// The flags over a project's own view, which holds unless they place the camera anew.
    pub fn over(&self, saved: Option<Camera>) -> CameraOptions {
        let mut options = CameraOptions::default();
        let view = saved.filter(|_| self.eye.or(self.target).or(self.up).is_none());
        options.eye = self.eye.or(view.map(|view| view.eye()));
        options.target = self.target.or(view.map(|view| view.target()));
        options.up = self.up.or(saved.map(|saved| saved.up()));
        options.fov = saved.map_or(options.fov, |saved| saved.fov());
        options.fov = self.fov.unwrap_or(options.fov);
        options.size = self.size.unwrap_or(options.size);
        options
    }
}
