import java.lang.reflect.Field;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import javax.xml.bind.JAXBElement;
import javax.xml.bind.annotation.XmlType;

/** Prints what Metro decoded as a line of JSON. Numbers are text, an absent field is left out, and nil is null. */
class Report {
  static void print(String name, Object value) {
    System.out.println("[" + quote(name) + "," + json(value) + "]");
  }

  static void printFault(String name, Exception fault, Object detail) {
    print(name, Map.of("message", fault.getMessage(), "detail", detail));
  }

  private static String json(Object value) {
    if (value == null || value instanceof Boolean) return String.valueOf(value);
    if (value instanceof JAXBElement<?> element) return json(element.getValue());
    if (value instanceof byte[] bytes) return quote(Base64.getEncoder().encodeToString(bytes));
    if (value instanceof List<?> list) {
      return list.stream().map(Report::json).collect(Collectors.joining(",", "[", "]"));
    }
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(entry -> json(entry.getKey()) + ":" + json(entry.getValue()))
          .collect(Collectors.joining(",", "{", "}"));
    }
    try {
      if (value instanceof Enum) return json(value.getClass().getMethod("value").invoke(value));
      return value.getClass().isAnnotationPresent(XmlType.class) ? json(fields(value)) : quote(value.toString());
    } catch (ReflectiveOperationException error) {
      throw new IllegalStateException(error);
    }
  }

  private static Map<String, Object> fields(Object bean) throws IllegalAccessException {
    var fields = new LinkedHashMap<String, Object>();
    for (Field field : bean.getClass().getDeclaredFields()) {
      field.setAccessible(true);
      Object value = field.get(bean);
      if (value != null) fields.put(field.getName(), value);
      // A bean makes an empty list only when its getter is called.
      else if (field.getType() == List.class) fields.put(field.getName(), List.of());
    }
    return fields;
  }

  /** Writes ASCII only, so that the locale does not matter. */
  private static String quote(String text) {
    var quoted = new StringBuilder("\"");
    for (char unit : text.toCharArray()) {
      boolean isPlain = unit >= ' ' && unit <= '~' && unit != '"' && unit != '\\';
      quoted.append(isPlain ? String.valueOf(unit) : String.format("\\u%04x", (int) unit));
    }
    return quoted.append('"').toString();
  }
}
