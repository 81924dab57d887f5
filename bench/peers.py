"""Other encoders, run through imageio's FFmpeg with one thread and tuned for PSNR."""

_X26X_PRESETS = ("ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow")
PRESETS = {
    "x264": _X26X_PRESETS,
    "x265": _X26X_PRESETS,
    "svtav1": tuple(map(str, range(12))),
    "vvenc": ("faster", "fast", "medium", "slow", "slower"),
}
STREAM_FORMATS = {"x264": "h264", "x265": "hevc", "svtav1": "obu", "vvenc": "vvc"}


def parse_peer(text: str) -> tuple[str, str]:
    name, _, preset = text.strip().lower().replace("svt-av1", "svtav1").partition(":")
    if name not in PRESETS:
        raise ValueError(f"NAME:PRESET with a name from {', '.join(PRESETS)}")
    preset = preset or ("6" if name == "svtav1" else "medium")
    if preset not in PRESETS[name]:
        raise ValueError(f"{name}:PRESET with a preset from {', '.join(PRESETS[name])}")
    return name, preset


def encoder_options(
    peer: str, qp: int, gop: str, intra_period: int, *, pix_fmt: str | None = None, vvenc_seconds: int | None = None
) -> list[str]:
    """FFmpeg's output options. A rate factor is chosen so as to land near the quality of `qp`.

    `pix_fmt` is what the clip is converted to. `vvenc_seconds` replaces VVenC's intra period, except in all-intra.
    """
    name, preset = parse_peer(peer)
    period, low_delay = 1 if gop == "all-intra" else intra_period, gop == "low-delay"
    factor = min(max(qp - 2, 1), 51)
    if name == "x264":
        settings = f"keyint={period or 'infinite'}" + ":bframes=0" * low_delay
        options = f"libx264 -tune psnr -crf {factor} -x264-params {settings} -bsf:v filter_units=remove_types=6"
    elif name == "x265":
        settings = f"keyint={period or -1}:info=0:pools=none:frame-threads=1:log-level=error" + ":bframes=0" * low_delay
        options = f"libx265 -tune psnr -crf {factor} -x265-params {settings}"
    elif name == "svtav1":
        settings = f"keyint={period or -1}:tune=1:lp=1" + ":pred-struct=1" * low_delay
        options = f"libsvtav1 -crf {min(max(round(20 + 2.2 * (qp - 22)), 1), 63)} -svtav1-params {settings}"
    else:
        flat = ":gopsize=8:picreordering=0:mctf=0:bim=0:decodingrefreshtype=none"
        refresh = f"refreshsec={vvenc_seconds}" if vvenc_seconds and period != 1 else f"intraperiod={period or -1}"
        settings = refresh + flat * (low_delay and period != 1)
        options = f"libvvenc -qp {qp} -qpa 0 -vvenc-params {settings}"
    if pix_fmt:
        options += f" -pix_fmt {pix_fmt}"
    return ["-c:v", *options.split(), "-preset", preset, "-threads", "1", "-f", STREAM_FORMATS[name]]
