//! Letters, drawn bent.

use std::num::NonZeroU8;

use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_core::security::random_bytes;

use super::Challenge;
use crate::response::Response;

/// Letters that look like no other. A stroke is a run of points, each two digits on a grid of 5 by 7.
const LETTERS: [(char, &str); 18] = [
    ('A', "062046 1434"),
    ('C', "4130100105163645"),
    ('E', "40000646 0333"),
    ('F', "400006 0333"),
    ('H', "0006 4046 0343"),
    ('J', "1040 3035261605"),
    ('K', "0006 4003 1246"),
    ('L', "000646"),
    ('M', "0600234046"),
    ('N', "06004640"),
    ('P', "06003041423303"),
    ('R', "06003041423303 2346"),
    ('S', "413010010213334445361605"),
    ('T', "0040 2026"),
    ('W', "0016223640"),
    ('X', "0046 4006"),
    ('Y', "002340 2326"),
    ('Z', "00400646"),
];

const CELL: f32 = 32.0;
const HEIGHT: usize = 64;

type Point = (f32, f32);

/// Asks for `length` letters, by default 5.
#[derive(Component)]
#[component(implements(Challenge))]
pub struct LetterChallenge {
    #[config]
    length: Option<NonZeroU8>,
}

struct Canvas {
    width: usize,
    pixels: Vec<u8>,
    /// Where the wave that bends everything starts.
    phase: f32,
}

impl Canvas {
    fn line(&mut self, from: Point, to: Point, radius: f32) {
        let steps = (to.0 - from.0).hypot(to.1 - from.1).ceil().max(1.0);
        for share in (0..=steps as u32).map(|step| step as f32 / steps) {
            let (x, y) = (
                from.0 + (to.0 - from.0) * share,
                from.1 + (to.1 - from.1) * share,
            );
            let (x, y) = (
                x + 1.8 * (y / 8.0 + self.phase).sin(),
                y + 3.5 * (x / 17.0 + self.phase).sin(),
            );
            for row in (y - 3.0) as usize..HEIGHT.min((y + 4.0) as usize) {
                for column in (x - 3.0) as usize..self.width.min((x + 4.0) as usize) {
                    let light =
                        ((column as f32 - x).hypot(row as f32 - y) - radius + 0.5).clamp(0.15, 1.0);
                    let pixel = &mut self.pixels[row * self.width + column];
                    *pixel = (*pixel).min((light * 255.0) as u8);
                }
            }
        }
    }
}

impl Challenge for LetterChallenge {
    fn pose(&self, fixed: Option<&str>) -> Result<(String, Response)> {
        let letters = random_bytes(self.length.map_or(5, u8::from).into())?;
        let letters = letters
            .into_iter()
            .map(|byte| LETTERS[usize::from(byte) % LETTERS.len()].0);
        let answer: String = fixed.map_or_else(|| letters.collect(), str::to_uppercase);

        let count = answer.chars().count();
        let mut bytes = random_bytes(4 * count + 8)?.into_iter();
        let mut chance =
            |spread: f32| (f32::from(bytes.next().unwrap_or(0)) / 127.5 - 1.0) * spread;
        let width = (count + 1) * CELL as usize;
        let mut canvas = Canvas {
            width,
            pixels: vec![255; width * HEIGHT],
            phase: chance(3.2),
        };
        for (at, letter) in answer.chars().enumerate() {
            let (centre, (sin, cos), size) = (
                ((at + 1) as f32 * CELL + chance(3.0), 32.0 + chance(5.0)),
                chance(0.3).sin_cos(),
                5.3 + chance(0.6),
            );
            let point = |digits: &[u8]| {
                let (x, y) = (
                    f32::from(digits[0] - b'0') - 2.0,
                    f32::from(digits[1] - b'0') - 3.0,
                );
                (
                    centre.0 + size * (x * cos - y * sin),
                    centre.1 + size * (x * sin + y * cos),
                )
            };
            for stroke in LETTERS
                .iter()
                .filter(|it| it.0 == letter)
                .flat_map(|it| it.1.split(' '))
            {
                let points: Vec<Point> = stroke.as_bytes().chunks(2).map(point).collect();
                points
                    .windows(2)
                    .for_each(|pair| canvas.line(pair[0], pair[1], 1.7));
            }
        }
        for _ in 0..2 {
            canvas.line(
                (0.0, 32.0 + chance(20.0)),
                (width as f32, 32.0 + chance(20.0)),
                0.7,
            );
        }

        let mut image = Vec::new();
        png::Encoder::new(&mut image, width.try_into()?, HEIGHT as u32)
            .write_header()?
            .write_image_data(&canvas.pixels)?;
        Ok((
            answer,
            Response::typed(&crate::http::HeaderValue::from_static("image/png"), image),
        ))
    }
}
