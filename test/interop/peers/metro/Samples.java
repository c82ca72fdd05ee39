import java.math.BigDecimal;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.datatype.XMLGregorianCalendar;

/** The values of support/samples.ts, in Java's own types. */
class Samples {
  static final long LONG = (1L << 53) + 1;
  static final BigDecimal DECIMAL = new BigDecimal("12345678901234567890.123456789010");
  static final XMLGregorianCalendar DATE_TIME =
      DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar("2026-03-01T09:30:00+05:30");
  static final String NON_ASCII = "Müller 東京 📦";
  static final String MARKUP = "<a b=\"c\">&amp; ]]></a>";
  static final String LINE_ENDS = "one\rtwo\r\nthree\nfour";

  static byte[] bytes() {
    byte[] bytes = new byte[256 * 300];
    for (int index = 0; index < bytes.length; index++) bytes[index] = (byte) index;
    return bytes;
  }
}
