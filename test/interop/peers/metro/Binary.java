import com.sun.istack.ByteArrayDataSource;
import javax.activation.DataHandler;

/** Binary content as wsimport's beans take it where the schema names an expected content type. */
class Binary {
  static DataHandler of(byte[] bytes) {
    return new DataHandler(new ByteArrayDataSource(bytes, "application/octet-stream"));
  }
}
