#![no_std]

#[macro_use]
pub mod binding;

use binding::Text;
use core::fmt::Write;

const SWEETS: u32 = 12;

// It forgets that there may be nobody: crash.yaml shows what happens then.
fn share(people: u32) -> u32 {
    SWEETS / people
}

fn answer(request: &[u8], response: &mut Text) {
    let _ = match core::str::from_utf8(request).map(str::parse) {
        Ok(Ok(people)) => write!(response, "{}", share(people)),
        _ => write!(response, "give a number"),
    };
}

fn blink() {
    binding::set_led(0, !binding::led(0));
}

#[no_mangle]
pub extern "C" fn main() {
    binding::on_request(answer);
    binding::every(500, blink);
    log!("ready");
}
