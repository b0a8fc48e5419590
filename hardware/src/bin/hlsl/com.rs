//! As much of COM as two compilers need: a call through a table of methods, and blobs.

use std::ffi::c_void;

/// Negative for a failure.
pub type HResult = i32;

/// An interface's or a class's identity.
#[repr(C)]
pub struct Guid(pub u32, pub u16, pub u16, pub [u8; 8]);

/// An interface pointer, or null until a call fills it in. It is released when dropped.
#[derive(Default)]
#[repr(transparent)]
pub struct Object(*mut c_void);

/// What every method takes first.
pub type This = *mut c_void;

impl Object {
    pub fn this(&self) -> This {
        self.0
    }

    /// The method in `slot` of the interface's table, where `IUnknown` has the first three.
    ///
    /// # Safety
    /// `F` must be that method's type.
    pub unsafe fn method<F: Copy>(&self, slot: usize) -> F {
        assert!(!self.0.is_null(), "a call succeeded and gave no object");
        // SAFETY: an object starts with a pointer to its table.
        unsafe { *(*self.0.cast::<*const F>()).add(slot) }
    }

    /// The contents of a blob as text, or nothing for null.
    ///
    /// # Safety
    /// It must be an `ID3DBlob` or an `IDxcBlob`, which have the same table.
    pub unsafe fn text(&self) -> String {
        if self.0.is_null() {
            return String::new();
        }
        // SAFETY: these are `GetBufferPointer` and `GetBufferSize`.
        unsafe {
            let start = self.method::<unsafe extern "system" fn(This) -> *const u8>(3)(self.0);
            match self.method::<unsafe extern "system" fn(This) -> usize>(4)(self.0) {
                0 => String::new(),
                size => String::from_utf8_lossy(std::slice::from_raw_parts(start, size))
                    .replace('\0', ""),
            }
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: this is `IUnknown::Release`.
            unsafe { self.method::<unsafe extern "system" fn(This) -> u32>(2)(self.0) };
        }
    }
}

/// A failure as an error, with what the compiler said.
pub fn succeeded(result: HResult, message: &str) -> marume_hardware::Result<()> {
    match result {
        0.. => Ok(()),
        _ => Err(format!("{result:#010x} {message}").into()),
    }
}
