//! FXC, the compiler that comes with Windows, and that wgpu falls back on.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;
use std::ptr::null;

use libloading::Library;
use marume_hardware::Result;

use crate::Shader;
use crate::com::{HResult, Object, succeeded};

/// `D3DCOMPILE_ENABLE_STRICTNESS`, the one flag of wgpu's release builds.
const STRICTNESS: u32 = 1 << 11;

type D3DCompile = unsafe extern "system" fn(
    source: *const u8,
    size: usize,
    name: *const c_char,
    defines: *const c_void,
    includes: *const c_void,
    entry: *const c_char,
    profile: *const c_char,
    flags: u32,
    effect_flags: u32,
    code: *mut Object,
    errors: *mut Object,
) -> HResult;

pub struct Fxc(Library);

impl Fxc {
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: the compiler does nothing on loading but set itself up.
        let library = unsafe { Library::new(path) };
        Ok(Self(
            library.map_err(|e| format!("{}: {e}", path.display()))?,
        ))
    }

    pub fn compile(&self, shader: &Shader) -> Result<()> {
        let entry = CString::new(shader.entry.as_str())?;
        let profile = CString::new(shader.profile.as_str())?;
        let (mut code, mut errors) = (Object::default(), Object::default());
        // SAFETY: the type is that of d3dcompiler.h, and both outputs are blobs.
        unsafe {
            let result = self.0.get::<D3DCompile>(b"D3DCompile")?(
                shader.source.as_ptr(),
                shader.source.len(),
                c"shader.hlsl".as_ptr(),
                null(),
                null(),
                entry.as_ptr(),
                profile.as_ptr(),
                STRICTNESS,
                0,
                &mut code,
                &mut errors,
            );
            succeeded(result, &errors.text())
        }
    }
}
