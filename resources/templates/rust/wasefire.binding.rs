//! LEDs, buttons, timers, RPC and the console of Wasefire, with no dependency. The `wasefire` crate has the whole API.

use core::fmt::{self, Write};
use core::ptr::{addr_of_mut, null};

mod api {
    // A negative result is an error. The platform hands each `data` back to `cb0` or `cb1`.
    #[link(wasm_import_module = "env")]
    extern "C" {
        pub fn dp(text: *const u8, length: usize) -> i32;
        pub fn sa() -> i32;
        pub fn lg(led: usize) -> i32;
        pub fn ls(led: usize, on: usize) -> i32;
        pub fn br(button: usize, handler: extern "C" fn(usize, usize), data: usize) -> i32;
        pub fn ta(handler: extern "C" fn(usize), data: usize) -> i32;
        pub fn tb(timer: i32, periodic: usize, ms: u32) -> i32;
        pub fn ppe(handler: extern "C" fn(usize), data: usize) -> i32;
        pub fn ppr(request: *mut *const u8, length: *mut usize) -> i32;
        pub fn ppw(response: *const u8, length: usize) -> i32;
    }
}

/// What `write!` writes into. It fails when it is full.
pub struct Text {
    bytes: [u8; 256],
    length: usize,
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}

const EMPTY: Text = Text { bytes: [0; 256], length: 0 };

pub fn print(arguments: fmt::Arguments) {
    let mut line = EMPTY;
    let _ = line.write_fmt(arguments);
    unsafe { api::dp(line.bytes.as_ptr(), line.length) };
}

macro_rules! log {
    ($($argument:tt)*) => { $crate::binding::print(format_args!($($argument)*)) };
}

pub fn led(led: usize) -> bool {
    unsafe { api::lg(led) == 1 }
}

pub fn set_led(led: usize, on: bool) {
    unsafe { api::ls(led, on as usize) };
}

pub fn every(ms: u32, handler: fn()) {
    extern "C" fn call(handler: usize) {
        unsafe { core::mem::transmute::<usize, fn()>(handler)() }
    }
    unsafe { api::tb(api::ta(call, handler as usize), 1, ms) };
}

pub fn on_button(button: usize, handler: fn(bool)) {
    extern "C" fn call(handler: usize, pressed: usize) {
        unsafe { core::mem::transmute::<usize, fn(bool)>(handler)(pressed != 0) }
    }
    unsafe { api::br(button, call, handler as usize) };
}

pub fn on_request(handler: fn(&[u8], &mut Text)) {
    extern "C" fn call(handler: usize) {
        let (mut address, mut length, mut response) = (null(), 0, EMPTY);
        unsafe {
            if api::ppr(&mut address, &mut length) != 1 {
                return;
            }
            let request = if length == 0 { &[] } else { core::slice::from_raw_parts(address, length) };
            core::mem::transmute::<usize, fn(&[u8], &mut Text)>(handler)(request, &mut response);
            api::ppw(response.bytes.as_ptr(), response.length);
        }
    }
    unsafe { api::ppe(call, handler as usize) };
}

#[no_mangle]
extern "C" fn init() {}

/// The platform asks here for room to put a result in. Each is used before the next comes, so one buffer serves.
#[no_mangle]
extern "C" fn alloc(size: usize, _alignment: usize) -> *mut u8 {
    const WORDS: usize = 512;
    static mut ROOM: [u32; WORDS] = [0; WORDS];
    if size <= 4 * WORDS { addr_of_mut!(ROOM).cast() } else { core::ptr::null_mut() }
}

#[no_mangle]
extern "C" fn cb0(handler: extern "C" fn(usize), data: usize) {
    handler(data)
}

#[no_mangle]
extern "C" fn cb1(handler: extern "C" fn(usize, usize), data: usize, value: usize) {
    handler(data, value)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    log!("{info}");
    unsafe { api::sa() };
    core::arch::wasm32::unreachable()
}
