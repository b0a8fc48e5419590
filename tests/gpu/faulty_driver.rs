//! A Vulkan driver that passes every call on to another, and fails as `FAULT` says.
//!
//! `faults.rs` builds this file as a library of its own. `REAL_DRIVER` names the other's library.
//!
//! | `FAULT` | Effect |
//! |---|---|
//! | `open` | It calls itself a discrete GPU, and no device can be made |
//! | `lose N` | From submission or wait N on, the device is lost |
//! | `memory N` | From buffer, image or allocation N on, there is no memory |

use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex};

const OUT_OF_DEVICE_MEMORY: i32 = -2;
const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;
const DISCRETE_GPU: u32 = 2;
const RTLD_NOW: i32 = 2;

/// Every function here has up to four parameters, each a word. Passing more does no harm.
type Function = unsafe extern "C" fn(usize, usize, usize, usize) -> i32;
type Lookup = unsafe extern "C" fn(usize, *const c_char) -> Option<Function>;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: i32) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> Option<Function>;
}

/// The real driver's functions, by the names under which the loader asked for them.
static REAL: Mutex<Vec<(CString, Function)>> = Mutex::new(Vec::new());

static FAULT: LazyLock<(String, usize)> = LazyLock::new(|| {
    let fault = std::env::var("FAULT").unwrap();
    let (kind, from) = fault.split_once(' ').unwrap_or((&fault, "0"));
    (kind.to_owned(), from.parse().unwrap())
});

fn real(name: &CStr) -> Function {
    let all = REAL.lock().unwrap();
    all.iter().rfind(|known| *known.0 == *name).unwrap().1
}

fn exported(name: &CStr) -> Function {
    let library = CString::new(std::env::var("REAL_DRIVER").unwrap()).unwrap();
    // SAFETY: both are C strings, and a missing library or function ends in a panic.
    unsafe { dlsym(dlopen(library.as_ptr(), RTLD_NOW), name.as_ptr()) }.unwrap()
}

fn is_due(kind: &str) -> bool {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    FAULT.0 == kind && CALLS.fetch_add(1, SeqCst) >= FAULT.1
}

macro_rules! failing {
    ($name:literal, $kind:literal, $error:expr) => {{
        unsafe extern "C" fn call(a: usize, b: usize, c: usize, d: usize) -> i32 {
            // SAFETY: these are the caller's own arguments.
            if is_due($kind) {
                $error
            } else {
                unsafe { real($name)(a, b, c, d) }
            }
        }
        ($name, call as Function)
    }};
}

unsafe extern "C" fn properties(device: usize, properties: usize, _: usize, _: usize) -> i32 {
    // SAFETY: `deviceType` is the fifth word of the caller's `VkPhysicalDeviceProperties`.
    unsafe {
        real(c"vkGetPhysicalDeviceProperties")(device, properties, 0, 0);
        if FAULT.0 == "open" {
            *(properties as *mut u32).add(4) = DISCRETE_GPU;
        }
    }
    0
}

unsafe extern "C" fn device_function(device: usize, name: *const c_char) -> Option<Function> {
    // SAFETY: that is the function's type, and the loader passes a C string.
    unsafe { replaced(real(c"vkGetDeviceProcAddr"), device, name) }
}

/// Looks a function up in the real driver, and gives ours in its place if we have one.
unsafe fn replaced(lookup: Function, owner: usize, name: *const c_char) -> Option<Function> {
    // SAFETY: as the callers promise.
    let (found, name, device_function) = unsafe {
        (
            std::mem::transmute::<Function, Lookup>(lookup)(owner, name)?,
            CStr::from_ptr(name),
            std::mem::transmute::<Lookup, Function>(device_function),
        )
    };
    let ours = [
        (c"vkGetDeviceProcAddr", device_function),
        (c"vkGetPhysicalDeviceProperties", properties),
        failing!(c"vkCreateDevice", "open", INITIALIZATION_FAILED),
        failing!(c"vkQueueSubmit", "lose", DEVICE_LOST),
        failing!(c"vkWaitSemaphores", "lose", DEVICE_LOST),
        failing!(c"vkGetSemaphoreCounterValue", "lose", DEVICE_LOST),
        failing!(c"vkAllocateMemory", "memory", OUT_OF_DEVICE_MEMORY),
        failing!(c"vkCreateBuffer", "memory", OUT_OF_DEVICE_MEMORY),
        failing!(c"vkCreateImage", "memory", OUT_OF_DEVICE_MEMORY),
    ];
    let Some((_, ours)) = ours.into_iter().find(|ours| ours.0 == name) else {
        return Some(found);
    };
    REAL.lock().unwrap().push((name.to_owned(), found));
    Some(ours)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn vk_icdGetInstanceProcAddr(
    instance: usize,
    name: *const c_char,
) -> Option<Function> {
    // SAFETY: as in `device_function`.
    unsafe { replaced(exported(c"vk_icdGetInstanceProcAddr"), instance, name) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: usize) -> i32 {
    // SAFETY: this is the loader's own argument.
    unsafe { exported(c"vk_icdNegotiateLoaderICDInterfaceVersion")(version, 0, 0, 0) }
}
