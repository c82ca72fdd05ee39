import com.sun.istack.ByteArrayDataSource;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Map;
import javax.activation.DataHandler;
import javax.activation.DataSource;
import org.w3._2005._05.xmlmime.Base64Binary;

/** Bytes and their media type, to and from the forms that the Album's beans have. */
record Content(byte[] bytes, String type) {
  static final String OCTETS = "application/octet-stream";

  static Content of(DataHandler handler) {
    try (var input = handler.getInputStream()) {
      return new Content(input.readAllBytes(), handler.getContentType());
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  static Content of(Base64Binary labelled) {
    return new Content(labelled.getValue(), labelled.getContentType());
  }

  Content reversed(String newType) {
    var reversed = new byte[bytes.length];
    for (int index = 0; index < bytes.length; index++) reversed[index] = bytes[bytes.length - 1 - index];
    return new Content(reversed, newType);
  }

  Map<String, Object> digest() {
    try {
      var sha256 = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
      return Map.of("contentType", type, "size", bytes.length, "sha256", sha256);
    } catch (NoSuchAlgorithmException error) {
      throw new IllegalStateException(error);
    }
  }

  DataHandler handler() {
    return new DataHandler(new ByteArrayDataSource(bytes, type));
  }

  Base64Binary labelled() {
    var labelled = new Base64Binary();
    labelled.setValue(bytes);
    labelled.setContentType(type);
    return labelled;
  }

  /** A source that says nothing of its length. */
  DataHandler stream() {
    return new DataHandler(new DataSource() {
      public InputStream getInputStream() {
        return new ByteArrayInputStream(bytes);
      }

      public OutputStream getOutputStream() throws IOException {
        throw new IOException("This source is read-only");
      }

      public String getContentType() {
        return type;
      }

      public String getName() {
        return "stream";
      }
    });
  }
}
