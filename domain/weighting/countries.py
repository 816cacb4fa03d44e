"""The trading partners that a currency stands for, by their ISO 3166 codes."""

# Each member adopted the euro on 1 January of the year shown.
_JOINED_THE_EURO = {
    1999: "AUT BEL DEU ESP FIN FRA IRL ITA LUX NLD PRT",
    2001: "GRC",
    2007: "SVN",
    2008: "CYP MLT",
    2009: "SVK",
    2011: "EST",
    2014: "LVA",
    2015: "LTU",
    2023: "HRV",
    2026: "BGR",
}

# The issuer alone: a country that borrows a currency, as Ecuador does the dollar, is not counted.
_ISSUERS = """
    AED:ARE AFN:AFG ALL:ALB AMD:ARM AOA:AGO ARS:ARG AUD:AUS AZN:AZE BAM:BIH BDT:BGD BGN:BGR BHD:BHR
    BND:BRN BOB:BOL BRL:BRA BWP:BWA BYN:BLR CAD:CAN CDF:COD CHF:CHE CLP:CHL CNH:CHN CNT:CHN CNY:CHN
    COP:COL CRC:CRI CZK:CZE DKK:DNK DOP:DOM DZD:DZA EGP:EGY ETB:ETH FJD:FJI GBP:GBR GEL:GEO GHS:GHA
    GTQ:GTM HKD:HKG HNL:HND HRK:HRV HUF:HUN IDR:IDN ILS:ISR INR:IND IQD:IRQ IRR:IRN ISK:ISL JMD:JAM
    JOD:JOR JPY:JPN KES:KEN KGS:KGZ KHR:KHM KRW:KOR KWD:KWT KZT:KAZ LAK:LAO LBP:LBN LKR:LKA LYD:LBY
    MAD:MAR MDL:MDA MKD:MKD MMK:MMR MNT:MNG MOP:MAC MUR:MUS MXN:MEX MYR:MYS MZN:MOZ NAD:NAM NGN:NGA
    NOK:NOR NPR:NPL NZD:NZL OMR:OMN PAB:PAN PEN:PER PGK:PNG PHP:PHL PKR:PAK PLN:POL PYG:PRY QAR:QAT
    RON:ROU RSD:SRB RUB:RUS SAR:SAU SEK:SWE SGD:SGP THB:THA TJS:TJK TMT:TKM TND:TUN TRY:TUR TTD:TTO
    TWD:TWN TZS:TZA UAH:UKR UGX:UGA USD:USA UYU:URY UZS:UZB VES:VEN VND:VNM ZAR:ZAF ZMW:ZMB
"""
ISSUER = {entry[:3]: entry[4:] for entry in _ISSUERS.split()}


def countries_of(currency: str, year: int) -> list[str]:
    """Empty if the currency is not one that we can place."""
    if currency == "EUR":
        joined = [members for since, members in _JOINED_THE_EURO.items() if since <= year]
        return sorted(" ".join(joined).split())
    return [ISSUER[currency]] if currency in ISSUER else []
