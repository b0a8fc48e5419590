//! DXC, the compiler for shader model 6, through `IDxcCompiler3` of dxcapi.h.

use std::ffi::c_void;
use std::path::Path;
use std::ptr::null;

use libloading::Library;
use marume_hardware::Result;

use crate::Shader;
use crate::com::{Guid, HResult, Object, This, succeeded};

const CLSID_COMPILER: Guid = Guid(
    0x73e22d93,
    0xe6ce,
    0x47f3,
    0xb5bf_f066_4f39_c1b0_u64.to_be_bytes(),
);
const IID_COMPILER_3: Guid = Guid(
    0x228b4687,
    0x5a6a,
    0x4730,
    0x900c_9702_b220_3f54_u64.to_be_bytes(),
);
const IID_RESULT: Guid = Guid(
    0x58346cda,
    0xdde7,
    0x4497,
    0x9461_6f87_af5e_0659_u64.to_be_bytes(),
);
const CODE_PAGE_UTF8: u32 = 65001;

/// Those of wgpu's release builds.
const FLAGS: [&str; 4] = ["-HV", "2018", "-no-warnings", "-Ges"];

#[repr(C)]
struct Buffer {
    start: *const u8,
    size: usize,
    code_page: u32,
}

type CreateInstance = unsafe extern "system" fn(&Guid, &Guid, *mut Object) -> HResult;
type Compile = unsafe extern "system" fn(
    compiler: This,
    source: &Buffer,
    arguments: *const *const u16,
    argument_count: u32,
    includes: *const c_void,
    interface: &Guid,
    result: *mut Object,
) -> HResult;
type Getter<T> = unsafe extern "system" fn(This, *mut T) -> HResult;

pub struct Dxc {
    // First, so that it is released while its code is still loaded.
    compiler: Object,
    _library: Library,
}

impl Dxc {
    pub fn load(path: &Path) -> Result<Self> {
        let mut compiler = Object::default();
        // SAFETY: the compiler does nothing on loading but set itself up, and the type is the header's.
        unsafe {
            let library = Library::new(path).map_err(|e| format!("{}: {e}", path.display()))?;
            let create = library.get::<CreateInstance>(b"DxcCreateInstance")?;
            let created = create(&CLSID_COMPILER, &IID_COMPILER_3, &mut compiler);
            succeeded(created, "from DxcCreateInstance")?;
            Ok(Self {
                compiler,
                _library: library,
            })
        }
    }

    pub fn compile(&self, shader: &Shader) -> Result<()> {
        let words = ["-E", &shader.entry, "-T", &shader.profile]
            .into_iter()
            .chain(FLAGS);
        let words =
            Vec::from_iter(words.map(|word| Vec::from_iter(word.encode_utf16().chain([0]))));
        let arguments = Vec::from_iter(words.iter().map(|word| word.as_ptr()));
        let source = Buffer {
            start: shader.source.as_ptr(),
            size: shader.source.len(),
            code_page: CODE_PAGE_UTF8,
        };
        let (mut result, mut errors, mut status) = (Object::default(), Object::default(), 0);
        // SAFETY: the slots are those of `Compile`, `GetStatus` and `GetErrorBuffer`.
        unsafe {
            let called = self.compiler.method::<Compile>(3)(
                self.compiler.this(),
                &source,
                arguments.as_ptr(),
                arguments.len() as u32,
                null(),
                &IID_RESULT,
                &mut result,
            );
            succeeded(called, "from Compile")?;
            let called = result.method::<Getter<HResult>>(3)(result.this(), &mut status);
            succeeded(called, "from GetStatus")?;
            let called = result.method::<Getter<Object>>(5)(result.this(), &mut errors);
            succeeded(called, "from GetErrorBuffer")?;
            // wgpu takes any message as a failure, whatever the status.
            match errors.text() {
                message if message.is_empty() => succeeded(status, "with no message"),
                message => Err(message.into()),
            }
        }
    }
}
