using System.Reflection;
using System.Text.Json;

namespace MfAttitude.Tests;

public class JsonTests
{
    public static TheoryData<Type> Values =>
        [.. typeof(Vec3).Assembly.GetExportedTypes().Where(type => type is { IsValueType: true, IsEnum: false }), typeof(FilterOptions)];

    [Theory]
    [MemberData(nameof(Values))]
    public void Every_public_value_comes_back_whole(Type type)
    {
        object value = Filled(type, new Random(1));
        Assert.NotEqual(Activator.CreateInstance(type), value);
        Assert.Equal(value, JsonSerializer.Deserialize(JsonSerializer.Serialize(value, type), type));
    }

    /// <summary>Sets the field behind each public property, so that one which cannot be set is found too.</summary>
    private static object Filled(Type type, Random random)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type.IsEnum)
        {
            return Enum.GetValues(type).GetValue(1);
        }

        if (type.IsPrimitive || type == typeof(string))
        {
            return Convert.ChangeType(1 + random.NextDouble(), type, System.Globalization.CultureInfo.InvariantCulture);
        }

        object value = Activator.CreateInstance(type);
        foreach (PropertyInfo property in type.GetProperties())
        {
            FieldInfo field = type.GetField($"<{property.Name}>k__BackingField", BindingFlags.NonPublic | BindingFlags.Instance);
            field?.SetValue(value, Filled(field.FieldType, random));
        }

        return value;
    }
}
