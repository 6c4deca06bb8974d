"""Small files in the weather service's layouts, with made-up values."""

import io
from datetime import date, datetime, timedelta

import xlsxwriter

DAYS = [
    (date(2011, 3, 1) + timedelta(days=i), i * 7 % 120 / 10, 20 + i / 2, (i - 4) * 3 / 10, i % 3 * 21 / 10)
    for i in range(15)
]
"""Of (date, sunshine, tmax, tmin, rain): below and above the 12th, with zeros, and values under one."""
STATIONS = {"EZEIZA AERO": 87576, "CORDOBA AERO": 87344, "CORDOBA OBSERVATORIO": 87345, "MORON AERO": 87574}
LONG_NAME = "PRESIDENCIA ROQUE SAENZ PEÑA AERO"


def short(value):
    """As SMN writes a number: .8 and -.9."""
    return "S/D" if value is None else f"{value:g}".replace("0.", ".", abs(value) < 1)


def crc_sas(days=DAYS, station=87576):
    rows = (f"{station},{d} 00:00:00,{tx},{tn},1013.2,{rain},{sun},V\n" for d, sun, tx, tn, rain in days)
    return "omm_id,fecha,tmax,tmin,pres_nm,prcp,helio,estado\n" + "".join(rows).replace("None", "\\N")


def bulk(days=DAYS, station=87576, name="EZEIZA AERO"):
    rows = [("NRO_OMM", "NOMBRE", "FECHA", "TMAX", "TMIN", "PRECIP", "HELIOF", "VEL_MED")]
    rows += [
        (
            station,
            name,
            f"{d:%d/%m/%Y}",
            short(tx),
            short(tn),
            "" if rain == 0 else short(rain),
            short(sun),
            7,
        )
        for d, sun, tx, tn, rain in days
    ]
    widths = (7, 28, 10, 4, 4, 6, 6, 1)
    return "\n" + "".join("\t".join(map(str.ljust, map(str, row), widths)) + "\n" for row in rows)


def bulk_csv(days=DAYS):
    rows = (f"87576,EZEIZA,{d} 00:00:00,{tx},{tn},{rain},{sun},7\n" for d, sun, tx, tn, rain in days)
    return "NRO_OMM,NOMBRE,FECHA,TMAX,TMIN,PRECIP,HELIOF,VEL_MED\n" + "".join(rows)


def siga(days=DAYS):
    names = (
        "id,Fecha,Temperatura_Abrigo_150cm,Temperatura_Abrigo_150cm_Maxima,Temperatura_Abrigo_150cm_Minima,"
        "Temperatura_Intemperie_5cm_Minima,Precipitacion_Pluviometrica,Heliofania_Efectiva,Heliofania_Relativa\n"
    )
    return names + "".join(
        f"NH0472,{d} 00:00:00,1,{tx},{tn},2,{rain},{sun},55\n" for d, sun, tx, tn, rain in days
    )


WORKBOOK_HEADINGS = [
    ["Fecha", "Temperatura", "", "", "Precipitación", "Heliofanía", "Viento máximo", ""],
    ["", "Máxima", "Mínima", "Media", "", "", "Dirección", "Intensidad"],
    ["", "(°C)", "", "", "(mm)", "(horas)", "(decagrados)", "(m/s)"],
]


def workbook(days=DAYS, sheet="Registros - Ezeiza Aero (87576", above=(), headings=WORKBOOK_HEADINGS):
    """Whole numbers are numeric cells, and decimals are text."""
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "dd/mm/yyyy"}) as book:
        page = book.add_worksheet(sheet)
        rows = [*above, *headings]
        for d, sun, tx, tn, rain in days:
            cells = [
                "\\N" if v is None else v if v == int(v) else str(v) for v in (tx, tn, 15, rain, sun, 9, 3)
            ]
            rows.append([datetime(d.year, d.month, d.day), *cells])
        for index, row in enumerate(rows):
            page.write_row(index, 0, row)
    return out.getvalue()


def inta_nh(days=DAYS):
    def line(d, sun, tx, tn, rain):
        tx, tn, rain = (-99.9 if value is None else value for value in (tx, tn, rain))
        sun = -9.9 if sun is None else sun
        others = " 50-9.9-99-99.99-99-99.912.6-9.9"
        return f"50358{d:%Y%m%d}{tx:5.1f}{tn:5.1f}{rain:5.1f}09999{'-99.9' * 4}{sun:4.1f}{others}\n"

    return "".join(line(*day) for day in days) + "\n\n"


def extremes(rows):
    """Of (date, tmax, tmin, name)."""
    lines = (
        f"{d:%d%m%Y}{tx or '':>6}{tn if tn is not None else '':>6} {name:40}\n" for d, tx, tn, name in rows
    )
    return "\nFECHA    TMAX  TMIN  NOMBRE\n-------- ----- ----- " + "-" * 40 + "\n" + "".join(lines)


def hourly(rows):
    """Of (stamp, temperature, name)."""
    text = "FECHA     HORA  TEMP   HUM   PNM    DD    FF     NOMBRE\n"
    text += "         [HOA]  [ºC]   [%]  [hPa]  [gr] [km/hr]\n"
    for stamp, value, name in rows:
        text += f"{stamp:%d%m%Y}{stamp.hour:6}{'' if value is None else value:>6}"
        text += f"   84          320    6     {name[:26]}\n"
        text += f"{'':44}{name[26:]}\n\n" if name[26:] else ""
    return text


def station_list(stations=STATIONS, header=True):
    text = f"{'NOMBRE':31}{'PROVINCIA':39}LATITUD          LONGITUD       ALTURA  NRO   NroOACI\n"
    text = text + f"{'':68}[gr]    [min]    [gr]    [min]       [m]\n" if header else ""
    for name, number in stations.items():
        text += f"{name[:30]:31}{'BUENOS AIRES':37}-34      45       -58       6       1020  {number} SAEZ\n"
        text += f"{name[30:]}\n\n" if name[30:] else ""
    return text
