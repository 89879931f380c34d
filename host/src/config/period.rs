//! The period of a wrapped phase, and a warning where the default does not suit the values.

use std::f64::consts::TAU;

use lconvex_sdk::Result;

use super::section::Section;
use crate::model::Image;

/// Degrees, and a scanner's 12 bits without and with a sign. These are likely even if the values fall short.
const COMMON: [f64; 3] = [360.0, 4096.0, 8192.0];
/// Cycles, half cycles, milliradians and other depths. These are likely only if the values fill them.
const RARE: [f64; 10] = [1.0, 2.0, 256.0, 512.0, 1024.0, 2048.0, 6283.0, 16384.0, 32768.0, 65536.0];
/// Room for the rounding of a value at the end of a period.
const SLACK: f64 = 1.001;
/// Radians that span less than this are not worth unwrapping, and so are likely in another unit.
const NARROW: f64 = 1.0;

/// The period of the angles of complex numbers.
pub(super) fn of_angles(problem: &Section) -> Result<f64> {
    match problem.has("period") {
        true => {
            Err(problem
                .invalid("period", "a complex image stands for its angle in radians; leave this key out"))
        }
        false => Ok(TAU),
    }
}

/// Unless the config says otherwise, floats are radians and whole levels wrap at their depth.
pub(super) fn read(problem: &Section, image: &Image, notes: &mut Vec<String>) -> Result<f64> {
    if let Some(period) = given(problem, image)? {
        return Ok(period);
    }
    let [least, most] = image.extremes();
    let range = format!("the values run from {} to {}", least as f32, most as f32);
    let likely = likely(least, most);
    let advice = |period: f64| {
        let unit = if period == 360.0 { " (degrees)" } else { "" };
        format!("the period is likely {period}{unit}; if so, set period = {period}")
    };
    if !image.is_whole {
        let is_wider = most - least > TAU * SLACK;
        match likely.filter(|&period| is_wider || period < TAU) {
            Some(period) => {
                notes.push(format!("the phase is taken as radians, but {range}: {}", advice(period)))
            }
            None if is_wider => notes.push(format!("the period is taken as 2π, but {range}; set period")),
            None if most > least && most - least < NARROW => notes.push(format!(
                "the period is taken as 2π, but {range}; if that is one period, set period = \"range\""
            )),
            None => {}
        }
        return Ok(TAU);
    }
    let likely = likely.filter(|&period| period > TAU);
    let Some(white) = image.white.map(f64::from) else {
        let hint = likely.map_or(String::new(), |period| format!("; {range}: {}", advice(period)));
        return Err(
            problem.invalid("period", format_args!("needed, since the image is not of 8 or 16 bits{hint}"))
        );
    };
    let period = if white < 256.0 { 256.0 } else { 65536.0 };
    let doubt = match likely.filter(|&likely| likely < period) {
        _ if white + 1.0 != period => Some((format!("the image's white is {white}"), white + 1.0)),
        likely => likely.map(|likely| (range, likely)),
    };
    if let Some((reason, likely)) = doubt {
        notes.push(format!("the period is taken as {period}, though {reason}: {}", advice(likely)));
    }
    Ok(period)
}

fn given(problem: &Section, image: &Image) -> Result<Option<f64>> {
    if problem.text("period")? == Some("range") {
        let [least, most] = image.extremes();
        // Whole levels wrap one past the greatest, and floats at it.
        let period = most - least + f64::from(image.is_whole);
        return if period > 0.0 {
            Ok(Some(period))
        } else {
            Err(problem.invalid("period", "the values have no range"))
        };
    }
    if image.is_whole {
        return Ok(problem.integer_in("period", 1, (1 << 30) - 1)?.map(|period| period as f64));
    }
    let parse = |text: &str| {
        let period = text.parse().ok().filter(|period: &f64| period.is_normal() && *period > 0.0);
        period.ok_or_else(|| {
            problem.invalid("period", format_args!("expected a positive number, found {text:?}"))
        })
    };
    problem.text("period")?.map(parse).transpose()
}

/// The shortest usual period that holds these values, from 0 or around it.
fn likely(least: f64, most: f64) -> Option<f64> {
    let extent = if least < 0.0 { 2.0 * most.max(-least) } else { most };
    let filled = RARE.into_iter().filter(|period| most - least >= 0.95 * period);
    COMMON.into_iter().chain(filled).filter(|period| extent <= period * SLACK).reduce(f64::min)
}
