"""What I/O lists call their columns, types, tables and directions, as `folded` spells them."""

from controller.site.wiring.points import BITS, LIMITS


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


def _either_way(firsts: str, seconds: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a in firsts.split() for b in seconds.split())


_RANGE, _RAW = "range eu eng engineering scale scaled span", "raw rawrange counts"
_LOW, _HIGH = "min minimum lo low from zero", "max maximum hi high to full"
_ALARM = "alarm alarms alm limit limits alarmlimit"
PLAIN_ENDS = ("lo", "low", "hi", "high")

# Where a list has two headings for one role, the earlier here is taken.
HEADINGS = {
    role: words.split()
    for role, words in {
        "tag": "tag tagname tagno tagnumber tagid instrumenttag plctag тег name signalname symbol "
        "variable signal point pointname имя позиция позиція",
        "name": "airliftname airlift",
        "description": "description desc servicedescription service label comment text "
        "beschreibung bezeichnung kommentar описание наименование опис назва",
        "device": "plc device slaveid slave unitid deviceid",
        "io": "io iotype direction inout access rw readwrite",
        "address": "modbus modbusaddress modbusaddr modbusregister mbaddress nodeid node opcuanode "
        "opcua register registeraddress registernumber reg address addr adresse адрес адреса "
        "регистр",
        "table": "table modbustable registertype area",
        "type": "datatype datentyp типданных типданих type typ тип format signaltype",
        "bit": "bit bitno bitnumber",
        "order": "byteorder wordorder order",
        "unit": "unit units engunit engunits engineeringunit engineeringunits eu uom einheit "
        "едизм единица единицы одиниця одиниці",
        "range": "range engrange eurange engineeringrange measuringrange messbereich "
        "диапазон діапазон",
        "min": f"{_either_way(_RANGE, _LOW)} lrv min minimum мин lo low",
        "max": f"{_either_way(_RANGE, _HIGH)} urv max maximum макс hi high",
        "raw": "raw rawrange rawspan counts",
        "raw_min": _either_way(_RAW, _LOW),
        "raw_max": _either_way(_RAW, _HIGH),
        "scale": "scale scalefactor multiplier factor gain scaling",
        "offset": "offset",
        "low_low": f"{_either_way(_ALARM, 'll lolo lowlow')} ll lolo lowlow",
        "low": f"{_either_way(_ALARM, 'l lo low')} l",
        "high": f"{_either_way(_ALARM, 'h hi high')} h",
        "high_high": f"{_either_way(_ALARM, 'hh hihi highhigh')} hh hihi highhigh",
    }.items()
}
NUMERIC = ("range", "min", "max", "raw", "raw_min", "raw_max", "scale", "offset", *LIMITS)

# IEC 61131-3's names, then those of instruments' manuals.
TYPES = {name: name for name in BITS} | _meanings(
    {
        "bool": "bool ebool boolean bit",
        "int8": "sint",
        "uint8": "usint byte",
        "int16": "int short sint16 s16 i16",
        "uint16": "uint word ushort u16",
        "int32": "dint sint32 s32 i32",
        "uint32": "udint dword u32",
        "int64": "lint",
        "uint64": "ulint lword",
        "float32": "real float real32 f32",
        "float64": "lreal double f64",
    }
)
TABLES = _meanings(
    {
        "coil": "coil coils 0x",
        "discrete": "discrete discreteinput discreteinputs inputstatus 1x",
        "input": "input inputregister inputregisters ir 3x",
        "holding": "holding holdingregister holdingregisters hr 4x",
    }
)
# That a register can be written does not say that the controller should write it.
DIRECTIONS = _meanings(
    {
        "signals": "ai di i in input analoginput analogueinput digitalinput discreteinput analogin "
        "digitalin rtd tc r ro read readonly",
        "outputs": "ao do aq dq o q out output analogoutput analogueoutput digitaloutput "
        "discreteoutput analogout digitalout w wo write writeonly",
        "either": "rw readwrite",
    }
)
SWITCHES = ("di", "do", "dq", "digital", "discrete")  # how the directions of single bits begin
